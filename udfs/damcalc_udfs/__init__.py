"""The worksheet functions, as xlwings sees them."""
