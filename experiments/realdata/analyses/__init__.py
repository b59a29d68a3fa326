"""What is done with a user's data: `msic fit`, `msic compare` and the application of Section 6."""
