"""What the pages share. None of it is a public interface."""
