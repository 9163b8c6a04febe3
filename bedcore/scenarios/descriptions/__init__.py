"""The words and pictures that the paper's scenarios have of their own."""
