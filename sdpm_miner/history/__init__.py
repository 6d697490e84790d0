"""Git in, the Software Change Matrix out."""
