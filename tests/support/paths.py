"""Where the files that tests read are kept."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples" / "models"
DATA = ROOT / "tests" / "data"
PUBLIC_MODELS = ROOT.parent / "shared" / "cases" / "models"
