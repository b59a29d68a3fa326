"""The configs that release 0.3 did not have. Hydra looks here last, so a user's config of the same name wins."""
