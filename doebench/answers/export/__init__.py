"""A campaign's model for people without doebench: a Python file, or ONNX."""
