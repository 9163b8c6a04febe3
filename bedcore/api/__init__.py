"""The public functions, which `bedcore` exports, and their options. docs/api.md describes them."""
