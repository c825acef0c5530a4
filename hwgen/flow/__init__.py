"""From a design to a core folder, and what the outside tools make of that."""
