"""MUSHRA, BS.1116 and ABX against SciPy and statsmodels. Most of these results are in format 1."""

import itertools
import sys
import unittest

import numpy as np
from scipy import optimize, stats

from simulated_results import HOSTILE, ITEMS, SimulatedResults, holm


def d_prime(z_scores, divisor):
    def excess(d):
        share = stats.norm.cdf(d / np.sqrt(2)) * stats.norm.cdf(d / divisor) + stats.norm.cdf(-d / np.sqrt(2)) * stats.norm.cdf(-d / divisor)
        return share - stats.norm.cdf(abs(z_scores) / 2)

    return np.sign(z_scores) * optimize.brentq(excess, 0, 30)


class Statistics(SimulatedResults):
    def test_mushra(self):
        signals = ["reference", "anchor35", "anchor70", "Opus 256k", "Opus 128k", "First order"]
        grades = np.clip(self.random.normal([98, 20, 45, 82, 63, 61], [2, 8, 9, 9, 12, 12], (17, 8, 6)).round(), 0, 100)
        grades[0, 0, 0] = 89  # One item in eight is allowed, and 90 itself is no failure.
        grades[0, 1, 0] = grades[0, 1:3, 2] = 90
        grades[1, :2, 0] = 89
        grades[2, :2, 2] = 91
        grades[3:8, 7, 2] = 95  # Five of sixteen make this item's anchor an easy one.
        grades[8:12, 6, 2] = 95  # Four do not.
        grades[3, 0, 2] = 95
        for listener, own in enumerate(grades):
            trials = [(ITEMS[0], ["reference"] + signals, [0] * 6)]
            for item, row in zip(ITEMS, own):
                order = self.random.permutation(6)
                trials.append((item, ["reference"] + [signals[index] for index in order], row[order]))
            self.add_listener(HOSTILE if listener == 4 else f"S{listener}", "mushra", signals, trials, 5 if listener == 16 else None)

        report = self.report()
        self.assertEqual(report["easy_anchor_items"], ["item 7"])
        self.assertEqual({one["listener"]: one["dropped"] for one in report["listeners"] if one["dropped"]},
                         {"S1": "graded the hidden reference under 90 on 2 of 8 items",
                          "S2": "graded the mid anchor over 90 on 2 of 7 items", "S16": "did not finish"})
        kept = np.delete(grades, [1, 2, 16], axis=0)
        self.assertEqual((len(report["overall"]), len(report["by_item"])), (6, 48))
        for summary in report["overall"] + report["by_item"]:
            items = ITEMS.index(summary["group"]) if summary["group"] else slice(None)
            self.check_summary(summary, kept[:, items, signals.index(summary["condition"])])
        self.check_pairs(report, signals, kept)
        self.assertEqual({pair["wilcoxon"]["exact"] for pair in report["pairs"]}, {True, False})
        self.check_overall_tests(report, kept)
        self.check_overall_tests(report["conditions_only"], kept[:, :, 3:])
        self.assertRegex(report["method_paragraph"], "1 did not finish.*removed 2.*left 14 listeners")
        self.assertEqual(self.report("--screening", "off")["overall"][0]["listeners"], 16)

        rows = self.table("grades.csv")
        self.assertEqual(len(rows), (16 * 9 + 5) * 6)
        self.assertEqual(sum(float(row["grade"]) for row in rows if not row["dropped"] and row["training"] == "false"), kept.sum())
        self.assertIn("'=cmd|\"<script>alert(1)</script>\";'@SUM(1)\n'+2", [row["comment"] for row in rows])
        self.assertFalse([cell for row in rows for cell in row.values() if cell.startswith(("=", "+", "-", "@"))])
        self.assertIn("did not finish: S16", self.run_listen("export", "--webmushra").stderr)
        self.assertEqual(len(self.table("mushra.csv", "--webmushra")), 16 * 8 * 6)
        self.assertEqual(list(self.table("mushra.csv", "--webmushra")[0]),
                         ["session_test_id", "session_uuid", "trial_id", "rating_stimulus", "rating_score", "rating_time", "rating_comment"])

    def add_bs1116_listeners(self, signals, differences, **keys):
        for listener, own in enumerate(differences):
            trials = [(ITEMS[0], ["reference", signals[1], "reference"], [1, 5])]
            for (item, row), index in itertools.product(zip(ITEMS, own), (1, 2)):
                step = self.random.choice([1, -1])
                trials.append((item, ["reference"] + ["reference", signals[index]][::step], [5 - max(row[index], 0), 5 + min(row[index], 0)][::step]))
            self.add_listener(f"S{listener}", "bs1116", signals, trials, **keys)

    def test_bs1116_screening(self):
        signals = ["reference", "subtle", "obvious"]
        differences = np.clip(self.random.normal([0, -0.5, -3], [0, 0.6, 0.5], (12, 8, 3)).round(1), -4, 4)
        differences[:3, :, 1] = self.random.normal(0, 0.6, (3, 8)).round(1)  # They guess, but hear what is obvious.
        self.add_bs1116_listeners(signals, differences, version=2, open_reference=True)
        report = self.report()
        self.assertEqual(report["screening"]["easy_items"], [f"{item}: obvious" for item in ITEMS])
        p_values = stats.ttest_1samp(differences[:, :, 1], 0, axis=1, alternative="less").pvalue
        self.close([one["p"] for one in report["screening"]["listeners"]], p_values)
        self.assertEqual([bool(one["dropped"]) for one in report["listeners"]], list(p_values >= 0.05))
        self.assertTrue(3 <= sum(p_values >= 0.05) <= 6)
        self.check_overall_tests(report, differences[p_values < 0.05][:, :, 1:])

    def test_bs1116(self):
        signals = ["reference", "a", "b"]
        differences = np.clip(self.random.normal([0, -0.3, -1.5], [0, 0.5, 0.7], (9, 8, 3)).round(1), -4, 4)
        differences[0] *= -1
        self.add_bs1116_listeners(signals, differences)
        self.assertEqual(self.report("--screening", "on")["overall"][0]["listeners"], 8)
        report = self.report()
        self.assertTrue(report["screening"]["listeners"][0]["fails"] and not report["screening"]["applied"])
        for index in (1, 2):
            self.check_summary(report["overall"][index - 1], differences[:, :, index])
        self.check_pairs(report, signals, differences)
        rows = self.table("bs1116.csv", "--webmushra")
        self.close([float(row["rating_non_reference_score"]) - float(row["rating_reference_score"]) for row in rows], differences[:, :, 1:].flatten())

    def test_abx(self):
        signals = ["reference", "guessed", "heard", "always", "never"]
        correct = self.random.random((5, 8, 4)) < [0.5, 0.72, 1, 0]
        x_was_a = np.empty_like(correct)
        for listener, own in enumerate(correct):
            trials = [(ITEMS[0], ["reference", "never", "never"], [1])]
            for (item, row), index in itertools.product(zip(ITEMS, own), range(4)):
                pair, x = ["reference", signals[index + 1]][:: self.random.choice([1, -1])], self.random.integers(2)
                trials.append((item, pair + [pair[x]], [x if row[index] else 1 - x]))
                x_was_a[listener, ITEMS.index(item), index] = x == 0
            self.add_listener(f"S{listener}", "abx", signals, trials)
        report = self.report()
        for family, axes in (("overall", (0, 1)), ("by_listener", 1)):
            z_scores = sum(stats.norm.ppf(((correct & side).sum(axes) + 0.5) / (side.sum(axes) + 1)) for side in (x_was_a, ~x_was_a))
            for key, divisor in (("d_prime", 2), ("d_prime_differencing", np.sqrt(6))):
                np.testing.assert_allclose([one[key] for one in report[family]], [d_prime(z, divisor) for z in z_scores.flat], atol=1e-6)
        for family, counts, count in (("overall", correct.sum((0, 1)), 40), ("by_item", correct.sum(0), 5), ("by_listener", correct.sum(1), 8)):
            p_values = [stats.binomtest(right, count, alternative="greater").pvalue for right in counts.flat]
            self.close([one["p"] for one in report[family]], p_values)
            self.close([one["corrected_p"] for one in report[family]], np.concatenate([holm(row) for row in np.reshape(p_values, (-1, 4))]))
            self.close([[one["mean"]["low"], one["mean"]["high"]] for one in report[family]], [stats.binomtest(right, count).proportion_ci() for right in counts.flat])

    def test_d_prime_of_a_simulated_observer(self):
        """It hears A, B and X with unit noise, and takes X for whichever of A and B is on X's side of the middle."""
        for listener in range(4):
            trials = []
            for _ in range(500):
                pair, x = ["reference", "a"][:: self.random.choice([1, -1])], self.random.integers(2)
                a, b, heard = self.random.normal([1.5 * (name == "a") - 0.75 for name in pair + [pair[x]]])
                trials.append((ITEMS[0], pair + [pair[x]], [(a > b) != (heard > 0)]))
            self.add_listener(f"S{listener}", "abx", ["reference", "a"], trials)
        self.assertAlmostEqual(self.report()["overall"][0]["d_prime"], 1.5, delta=0.15)

    def add_long_named_listeners(self, count):
        names = [f"Opus, mapping family 3, third order with head-locked stereo, {kbps} kbit/s" for kbps in (64, 96, 128, 192, 256, 512)]
        names += ["ambix_3rd_order_opus_projection_complexity10_vbr_20ms_" * 2 + "final", "W" * 60, "三次アンビソニックスを二百五十六キロビットで符号化した条件 <b>&"]
        signals = ["reference", "anchor35", "anchor70"] + names
        for listener in range(count):
            grades = np.clip(self.random.normal([99, 20, 45, *range(30, 93, 7)], [1] + [9] * 11, (9, 12)).round(), 0, 100)
            self.add_listener(f"S{listener}", "mushra", signals, [(item, ["reference"] + signals, row) for item, row in zip(ITEMS[:1] + ITEMS, grades)])
        self.report()
        drawn = "".join(self.plots["01-grade.svg"].itertext()).replace(" ", "")
        for name in names:
            self.assertIn(name.replace(" ", ""), drawn)

    def test_long_names_with_one_listener(self):
        self.add_long_named_listeners(1)

    def test_long_names_with_20_listeners(self):
        self.add_long_named_listeners(20)
        self.assertIn("<tr><th>Differ by t-test</th><th>Differ by Wilcoxon</th>", self.page)

    def test_unlike_listeners_of_version_1_are_pointed_out(self):
        trial = (ITEMS[0], ["reference", "a", "a"], [1])
        self.add_listener("Élise", "abx", ["reference", "a"], [trial] * 9)
        self.add_listener("élise", "abx", ["reference", "a"], [trial] * 17, title="Second try")
        warnings = " ".join(self.report()["warnings"])
        for words in ('repetitions: was "1", and is now "2"', 'is now "Second try"', "Élise and élise count as two"):
            self.assertIn(words, warnings)
            self.assertIn(words, self.run_listen("export").stderr)

    def test_one_listener_and_damage(self):
        signals = ["reference", "a"]
        self.add_listener("S", "bs1116", signals, [(ITEMS[0], ["reference"] + signals, [5, 3])] * 2)
        self.assertEqual(self.report()["overall"][0]["mean"], {"value": -2, "low": None, "high": None})
        file = self.folder / "listener-001/trial-002.json"
        whole = file.read_text()
        for text, cause in ((whole[:50], "is damaged"), (whole.replace("5.0, ", ""), "do not fit"), (whole.replace('"version": 1', '"version": 3'), "later Periphon")):
            file.write_text(text)
            self.assertRegex(self.run_listen("report", status=1).stderr, f"trial-002.json: .*{cause}")


if __name__ == "__main__":
    sys.exit(unittest.main())
