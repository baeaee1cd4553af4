"""Private: seeded generators of synthetic trees and scans."""
