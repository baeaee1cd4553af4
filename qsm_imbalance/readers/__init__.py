"""Private: files to trees, with a module per format over shared builders."""
