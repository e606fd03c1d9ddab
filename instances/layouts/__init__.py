"""The layouts of instance and solution files. Each takes or gives text, and none touches a file."""
