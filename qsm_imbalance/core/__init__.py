"""Private: the mathematics. Trees and arrays in, trees and arrays out; no files, no printing."""
