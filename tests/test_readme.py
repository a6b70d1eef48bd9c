import json
import re
import subprocess
import sys

from tests.support.servers import program
from tests.support.stack import ROOT


def test_the_curl_walk_through(embedded, tmp_path):
    program("curl")
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    (script,) = (block for block in blocks if "curl" in block)
    script = script.replace("http://127.0.0.1:8000", embedded.url)
    output = subprocess.check_output(["bash", "-e", "-c", script], cwd=tmp_path, text=True)
    result = json.loads(output[output.rindex('{"id"') :])
    assert round(result["tables"]["coefficients"]["rows"][0]["estimate"], 3) == 0.5


def test_the_demo_prints_arellano_and_bonds_estimate():
    output = subprocess.check_output([sys.executable, ROOT / "examples/demo.py"], text=True)
    assert re.search(r"lag\(log\(emp\), 1\)\W+0\.629\W+0\.090", output)
