"""The built-in plug-ins. Each is a package with a `PLUGIN`; the modules here are shared by them."""
