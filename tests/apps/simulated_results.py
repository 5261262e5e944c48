"""Writes results as the listening test does, and checks reports against SciPy and statsmodels."""

import csv
import itertools
import json
import os
import pathlib
import subprocess
import tempfile
import unittest
from xml.etree import ElementTree

import numpy as np
import pandas
from scipy import linalg, stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import AnovaRM, anova_lm
from statsmodels.stats.multitest import multipletests

ITEMS = [f"item {number}" for number in range(8)]
HOSTILE = '=cmd|"<script>alert(1)</script>";@SUM(1)\n+2'
NO_STAIRCASE = dict(key="", values=[], alternatives=3, down=2, reversals=10, max_trials=60)


def holm(p_values):
    return multipletests(p_values, method="holm")[1]


def greenhouse_geisser(cells, contrasts):
    """`cells` has a row for each listener."""
    eigenvalues = np.linalg.eigvalsh(np.atleast_2d(np.cov(cells @ contrasts.T, rowvar=False)))
    return eigenvalues.sum() ** 2 / (len(eigenvalues) * (eigenvalues**2).sum())


class SimulatedResults(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.random = np.random.default_rng(1)

    def add_listener(self, name, method, signals, trials, answered=None, version=1, title="Simulated grades", **design):
        """Each trial is its item, its signals by button, its grades or None, and perhaps its run and step. The first is training."""
        folder = self.folder / f"listener-{len(list(self.folder.glob('listener-*'))) + 1:03}"
        folder.mkdir()
        lines = []

        def write(file, since_version_2, **fields):
            lines.append(json.dumps({"version": version, **fields, **(since_version_2 if version > 1 else {})}))
            (folder / file).write_text(lines[-1])

        if version > 1:
            design = dict(anchors=[], mid_anchor="", open_reference=False, directions={}, attributes=[], staircase=NO_STAIRCASE) | design
        design = dict(method=method, items=ITEMS, signals=signals, settings={}, hashes={"item 0: reference": "0" * 64}) | design
        trials = [(*trial, 0, 0)[:5] for trial in trials]
        schedule = [dict(item=item, signals=list(order), training=index == 0, **(dict(run=run) if version > 1 else {}))
                    for index, (item, order, _, run, _) in enumerate(trials)]
        write("start.json", dict(plan_version=2, latin_row=0, consented="", own_hashes={}),
              listener=name, title=title, simulated=True, seed=1, design=design, trials=schedule)
        write("sitting-001.json", dict(headphones="", measured_db_spl=0, ear_check_misses=0, task=dict(title=title, training="1", repetitions="1"), page_text={}),
              time="2026-01-01T00:00:00Z", program="simulation", device="none", sample_rate_hz=48000,
              hrtf="none", tracker="osc", level_db=-12, matching_gains_db={}, encoded_hashes={})
        for index, (_, order, grades, _, step) in enumerate(trials[:answered]):
            if grades is None:
                continue
            head = [[tenth / 10, round(self.random.normal(0, 25)), 0, 0] for tenth in range(3)]
            log = dict(seconds=9.5, listening_seconds=[1] * len(order), switches=[[0, 0]], loops=[], head=head,
                       underruns=0, limited_blocks=0, tracker_dropouts=0, dropout_seconds=0, glitched=False)
            write(f"trial-{index + 1:03}.json", dict(step=int(step), rest_seconds=0, familiarisation_seconds=0),
                  grades=[float(grade) for grade in grades], time="", sitting=1, log=log, comment=HOSTILE if name == HOSTILE and index == 1 else "")
        if seeds := os.environ.get("PERIPHON_KEEP_SEEDS"):
            (pathlib.Path(seeds) / f"results-{method}-{version}").write_text("\n".join(lines))

    def run_listen(self, command, *words, status=0):
        done = subprocess.run([os.environ["PERIPHON_PROGRAM"], "listen", command, self.folder, *words], capture_output=True, text=True)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def report(self, *words):
        self.run_listen("report", "--svg", self.folder / "plots", *words)
        self.page = (self.folder / "report.html").read_text()
        self.assertIn("simulated listeners", self.page)
        self.assertNotRegex(self.page, r"<script|\bnan\b|\binf\b|src=|href=")
        self.assertRegex(self.page, r"<h2>Method</h2>\s*<p>\d+ simulated listeners? took part[^<]*</p>\s*</html>")
        self.plots = {file.name: ElementTree.parse(file).getroot() for file in (self.folder / "plots").iterdir()}
        self.assertEqual([plot.tag for plot in self.plots.values()], ["{http://www.w3.org/2000/svg}svg"] * self.page.count("<svg"))
        if pictures := os.environ.get("PERIPHON_SCREENSHOTS"):
            (pathlib.Path(pictures) / f"{self._testMethodName}.html").write_text(self.page)
        return json.loads(self.run_listen("report", "--json", *words).stdout)

    def table(self, name, *words):
        self.run_listen("export", *words)
        with open(self.folder / name, newline="") as file:
            return list(csv.DictReader(file))

    def close(self, ours, theirs):
        np.testing.assert_allclose(ours, theirs, rtol=1e-7, atol=1e-300)

    def check_summary(self, summary, grades):
        """`grades` has a row for each listener."""
        means = grades.reshape(len(grades), -1).mean(axis=1)
        self.close(summary["quartiles"], np.percentile(grades, [25, 50, 75]))
        self.close(summary["mean"]["value"], means.mean())
        self.close([summary["mean"]["low"], summary["mean"]["high"]], stats.t.interval(0.95, len(means) - 1, means.mean(), stats.sem(means)))

    def check_pairs(self, report, signals, grades):
        """`grades` is by listener, item and signal."""
        means = grades.mean(axis=1)
        pairs = list(itertools.combinations(range(len(signals)), 2))
        tests = [stats.ttest_rel(means[:, first], means[:, second]) for first, second in pairs]
        self.assertEqual([(pair["first"], pair["second"]) for pair in report["pairs"]], [(signals[a], signals[b]) for a, b in pairs])
        self.close([pair["p"] for pair in report["pairs"]], [test.pvalue for test in tests])
        self.close([pair["corrected_p"] for pair in report["pairs"]], holm([test.pvalue for test in tests]))
        self.close([[pair["difference"][end] for end in ("low", "high")] for pair in report["pairs"]], [test.confidence_interval() for test in tests])
        differences = [(means[:, first] - means[:, second]).round(9) for first, second in pairs]
        self.close([pair["cohen_dz"] for pair in report["pairs"]], [test.statistic / np.sqrt(len(means)) for test in tests])
        exact = [len(set(abs(one)) - {0}) == len(one) for one in differences]
        ranked = [stats.wilcoxon(one, method="exact" if is_exact else "approx") for one, is_exact in zip(differences, exact)]
        ours = [pair["wilcoxon"] for pair in report["pairs"]]
        self.assertEqual([one["exact"] for one in ours], exact)
        self.close([[one["statistic"], one["p"]] for one in ours], [[test.statistic, test.pvalue] for test in ranked])
        self.close([one["corrected_p"] for one in ours], holm([test.pvalue for test in ranked]))
        signed = [np.sign(one[one != 0]) * stats.rankdata(abs(one[one != 0])) for one in differences]
        self.close([one["rank_biserial"] for one in ours], [ranks.sum() / abs(ranks).sum() for ranks in signed])

    def check_overall_tests(self, report, grades, effect_sizes=True):
        """`grades` is by listener, item and signal. The generalised effect size needs a slow second model."""
        listeners, items, signals = grades.shape
        frame = pandas.DataFrame([(*map(str, place), value) for place, value in np.ndenumerate(grades)], columns=["listener", "item", "condition", "grade"])
        factors = ["condition", "item"] if items > 1 else ["condition"]
        table = AnovaRM(frame, "grade", "listener", factors).fit().anova_table
        terms = "listener * condition * item - listener:condition:item" if items > 1 else "listener + condition"
        squares = anova_lm(ols(f"grade ~ {terms}", frame).fit())["sum_sq"] if effect_sizes else None
        self.assertEqual([effect["effect"] for effect in report["anova"]], [name.replace(":", " by ") for name in table.index])
        for effect, (name, (f, freedom, error_freedom, p)) in zip(report["anova"], table.iterrows()):
            contrasts = np.kron(*[linalg.helmert(count) if factor in name else np.ones((1, count)) for factor, count in (("item", items), ("condition", signals))])
            epsilon = greenhouse_geisser(grades.reshape(listeners, -1), contrasts)
            self.close([effect[key] for key in ("f", "df", "error_df", "p", "greenhouse_geisser_epsilon", "corrected_p", "partial_eta_squared")],
                       [f, freedom, error_freedom, p, epsilon, stats.f.sf(f, epsilon * freedom, epsilon * error_freedom),
                        f * freedom / (f * freedom + error_freedom)])
            if effect_sizes:
                self.close(effect["generalised_eta_squared"], squares[name] / (squares[name] + squares.filter(regex="listener|Residual").sum()))
        if signals > 2:
            friedman = stats.friedmanchisquare(*grades.mean(axis=1).round(9).T)
            self.close([report["friedman"][key] for key in ("chi_squared", "df", "p", "kendall_w")],
                       [friedman.statistic, signals - 1, friedman.pvalue, friedman.statistic / (listeners * (signals - 1))])
