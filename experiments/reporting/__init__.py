"""From records to summaries, tables, figures and pages."""
