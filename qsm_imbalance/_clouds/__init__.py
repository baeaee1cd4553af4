"""Private: the points and fields of clouds, for reading trees from them and for painting them."""
