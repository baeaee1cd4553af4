"""Private: TreeQSM's files, and those of the tools that share its layout."""
