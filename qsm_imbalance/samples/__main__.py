import sys
from pathlib import Path

from ._files import write_samples

write_samples(Path(sys.argv[1]))
