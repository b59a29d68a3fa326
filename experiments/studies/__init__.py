"""What a packaged study adds to its report: `sections(results)` in the module that has the study's name."""
