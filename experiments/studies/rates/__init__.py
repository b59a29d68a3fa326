"""How fast the errors fall with n."""
