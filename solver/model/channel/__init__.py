"""What a signal loses on its way: the path loss of a data link, and extra losses on any path."""
