"""This package matches inspection and test records to change sets and lines."""
