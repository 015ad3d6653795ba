import re
import subprocess
import sys
from pathlib import Path

from demo_case import DemoCase

EXAMPLES = Path(__file__).parents[2] / "examples/python"


class Examples(DemoCase):
    def test_plot_result_draws_a_picture(self) -> None:
        script = EXAMPLES / "plot_result.py"
        subprocess.run([sys.executable, script, self.demo, self.folder], check=True)
        self.assertGreater((self.folder / "result.png").stat().st_size, 20_000)

    def test_own_tracker_follows_the_demo(self) -> None:
        script = EXAMPLES / "own_tracker.py"
        said = subprocess.check_output([sys.executable, script, self.demo], text=True)
        self.assertLess(float(re.findall(r"Position APE: (\S+) m", said)[0]), 0.03, said)
