"""A wide Reed-Solomon decoder whose lanes only find the roots, and share one unit for Forney's formula."""
