"""The packaged studies that need code. Each folder has one study's scenarios, methods and additions to the report."""
