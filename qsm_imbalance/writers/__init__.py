"""Private: meshes, tables, models, point clouds, figures and the report."""
