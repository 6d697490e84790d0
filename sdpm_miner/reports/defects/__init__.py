"""This package words the answers of the commands that rate a repository's lines or its history."""
