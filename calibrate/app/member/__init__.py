"""The view "Check a member": one member from a form, or a list from a file."""
