# SPDX-License-Identifier: GPL-3.0-or-later
"""The Companion definitions and the examples."""

import itertools
import logging
import re
import runpy
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
import wrappers
from companion import Canvas, platform
from flowgraphs import Case, pdu, run, run_messages, soft_bits
from gnuradio import polar

SOURCE = Path(__file__).resolve().parents[1]
SEEDED = (
    "import numpy, runpy, sys; numpy.random.seed(1); runpy.run_path(sys.argv[1], {}, '__main__')"
)
CODE = "variable_polarfec_code"
CONFIGURATOR = "variable_polarfec_frozen_bits"
DEFINITIONS = [
    ("variable_polarfec_encoder_def", {}),
    ("variable_polarfec_encoder_def", {"is_packed": True}),
    ("variable_polarfec_decoder_def", {}),
    *(("variable_polarfec_drop_in_encoder_def", {"kind": k}) for k in ("plain", "systematic")),
    *(("variable_polarfec_drop_in_decoder_def", {"kind": k}) for k in ("sc", "list", "systematic")),
]
BLOCKS = [
    f"polar_{kind}{end}" for kind in ("", "packet_", "syndrome_") for end in ("encoder", "decoder")
]
# What the fields of the code variable say, and the code that they mean.
CODES = [
    ({}, polar.code(1024, 496, "crc16")),
    (
        {"n": 64, "k": 20, "crc": "", "design": "reed_muller"},
        polar.code(64, 20, design="reed_muller"),
    ),
    (
        {"crc": "0x11021", "design": "gaussian", "eb_n0": -1, "systematic": True},
        polar.code(1024, 496, "0x11021", design="gaussian", design_point=-1, systematic=True),
    ),
    (
        {"design": "tal_vardy", "eb_n0": 4, "bit_reversed": True},
        polar.code(1024, 496, "crc16", design="tal_vardy", design_point=4, bit_reversed=True),
    ),
    (
        {"design": "bhattacharyya", "design_channel": "bec", "probability": 0.3},
        polar.code(
            1024, 496, "crc16", design="bhattacharyya", design_channel="bec", design_point=0.3
        ),
    ),
    (
        {"n": 4, "k": 2, "crc": "", "design": "given", "frozen": "2, 0", "frozen_values": "[1, 0]"},
        polar.code(4, 2, frozen=[2, 0], frozen_values=[1, 0]),
    ),
    ({"n": 2, "k": 1, "crc": "", "design": "given", "frozen": 1}, polar.code(2, 1, frozen=[1])),
    (
        {"n": 64, "k": 20, "design": "rateless", "design_channel": "bsc"},
        polar.code(64, 20, "crc16", design="rateless", design_channel="bsc"),
    ),
    (
        {"n": 4, "k": 2, "crc": "", "design": "ordered", "order": "0, 2, 1, 3"},
        polar.code(4, 2, frozen=[0, 2]),
    ),
    ({"convolution": "0o133"}, polar.code(1024, 496, "crc16", convolution=0o133)),
    ({"n": 600}, polar.code(600, 496, "crc16")),
    (
        {"n": 600, "rate_matching": "puncture"},
        polar.code(600, 496, "crc16", rate_matching="puncture"),
    ),
    ({"kind": "nr", "nr_channel": "bch", "rnti": 5}, polar.code.nr("bch", 32, 864)),
    ({"kind": "nr", "rnti": "0x4601"}, polar.code.nr("dci", 40, 216, 0x4601)),
    ({"kind": "nr", "nr_channel": "uci", "a": 200, "e": 400}, polar.code.nr("uci", 200, 400)),
]


def every_block():
    canvas = Canvas("every_block")
    canvas.add(CONFIGURATOR)
    canvas.add(CONFIGURATOR, channel="AWGN")
    canvas.add("variable_polar_code_configurator")  # The stock one imports another `polar`.
    for fields, _ in CODES:
        canvas.add(CODE, **fields)
    for (index, (key, fields)), ndim in itertools.product(enumerate(DEFINITIONS), range(3)):
        canvas.add(key, id=f"coder_{index}_{ndim}", ndim=ndim, dim1=2, dim2=3, **fields)

    def sink():
        return canvas.add("blocks_vector_sink_x", type="byte")

    samples = canvas.add("blocks_vector_source_x", type="complex", repeat=False, vector="[1j]")
    canvas.connect(samples, canvas.add("polar_cleaner"), canvas.add("blocks_null_sink"))

    def soft(scale=1):
        return canvas.add(
            "digital_chunks_to_symbols_xx",
            in_type="byte",
            out_type="float",
            symbol_table=[-scale, scale],
            dimension=1,
        )

    source = canvas.add(
        "blocks_vector_source_x", type="byte", repeat=False, vector="[1, 0, 0, 1] * 7936"
    )
    encoder = canvas.add("polar_encoder", frame_tag="it's")
    canvas.connect(source, encoder, soft(), canvas.add("polar_decoder", frame_tag="it's"), sink())
    int8 = canvas.add(
        "polar_decoder",
        item="int8",
        arithmetic="min_sum",
        positive_is_one=False,
        adaptive=True,
        drop_failed=True,
    )
    canvas.connect(encoder, soft(-9), canvas.add("blocks_float_to_char"), int8, sink())
    canvas.connect(
        source,
        canvas.add("blocks_stream_to_tagged_stream", type="byte", packet_len=992),
        canvas.add("polar_encoder", length_tag="packet_len"),
        canvas.add("digital_map_bb", map=[20, 230]),
        canvas.add("polar_decoder", item="uint8", length_tag="packet_len", threads=2),
        sink(),
    )
    sure = canvas.add("polar_decoder", id="sure", soft_output=True, extrinsic=True, min_evidence=10)
    canvas.connect(encoder, soft(), sure, sink())
    llrs = canvas.add("blocks_vector_sink_x", id="llrs", type="float")
    canvas.graph.connect(sure.sources[1], llrs.sinks[0])
    reconciler = canvas.add("polar_syndrome_decoder", input="llr")
    canvas.connect(source, soft(5), reconciler, sink())
    compressor = canvas.add("polar_syndrome_encoder")
    canvas.connect(source, compressor)
    canvas.connect(compressor, reconciler, port=1)
    for key in ("polar_packet_encoder", "polar_packet_decoder"):
        nothing = canvas.add("blocks_vector_source_x", type="byte", repeat=False, vector="[]")
        to_pdu = canvas.add("pdu_tagged_stream_to_pdu", type="byte")
        canvas.connect(nothing, to_pdu, canvas.add(key))
    shorts = canvas.add("polar_decoder", item="int16", list_size=4)
    canvas.connect(encoder, soft(900), canvas.add("blocks_float_to_short"), shorts, sink())
    return canvas


class Generated(Case):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name)
        cls.canvas = every_block()
        drawings = [cls.canvas.save(cls.folder / "every_block.grc"), *SOURCE.glob("examples/*.grc")]
        subprocess.run(["grcc", "-o", cls.folder, *drawings], check=True)
        cls.generated = runpy.run_path(str(cls.folder / "every_block.py"))["every_block"]

    def test_every_definition_is_tested_and_documented(self):
        keys = {path.name.split(".")[0] for path in SOURCE.glob("grc/*.block.yml")}
        drawn = {block.key for block in self.canvas.graph.blocks}
        for example in SOURCE.glob("examples/*/*.grc"):  # qa_link_io.py and qa_cells.py run these.
            drawn.update(re.findall(r"id: (\w+)", example.read_text()))
        self.assertLessEqual(keys, drawn)
        for key in keys:
            self.assertGreater(len(platform().blocks[key].documentation[""]), 100, key)

    def test_the_streams_run(self):
        graph = self.generated()
        graph.run()
        for number in (0, 1, 2, 3, 5, 6):
            self.assert_bits(
                getattr(graph, f"blocks_vector_sink_x_{number}").data(), [1, 0, 0, 1] * 7936
            )
        self.assertEqual(len(graph.llrs.data()), 64 * 1024)

    def test_the_packet_blocks_run(self):
        graph = self.generated()
        graph.disconnect_all()
        [[(_, bits)]] = run_messages(graph.polar_packet_encoder_0, [pdu(np.uint8([1, 2, 3]))])
        [[(_, payload)]] = run_messages(graph.polar_packet_decoder_0, [pdu(soft_bits(bits))])
        self.assert_bits(payload, [1, 2, 3])

    def test_the_editor_and_the_script_build_the_code_that_was_meant(self):
        graph = self.generated()
        for number, (fields, meant) in enumerate(CODES):
            message = self.random_bits(4, meant.k)
            name = f"{CODE}_{number}"
            for code in (getattr(graph, name), self.canvas.graph.namespace[name]):
                with self.subTest(**fields):
                    self.assert_bits(
                        run(message, polar.encoder(code)).bits,
                        run(message, polar.encoder(meant)).bits,
                    )

    def test_every_parallelism_has_its_shape_and_no_shared_coder(self):
        graph = self.generated()
        for index, (ndim, shape) in itertools.product(
            range(len(DEFINITIONS)), enumerate([(), (2,), (2, 3)])
        ):
            coders = np.array(getattr(graph, f"coder_{index}_{ndim}"))
            self.assertEqual(coders.shape, shape)
            self.assertEqual(np.shape(self.canvas.graph.namespace[f"coder_{index}_{ndim}"]), shape)
            self.assertEqual(len({coder.unique_id() for coder in coders.flat}), coders.size)

    def test_the_defined_coders_understand_each_other(self):
        graph = self.generated()
        for ndim, (sender, receiver) in itertools.product(
            range(3), [(0, 2), (1, 2), (3, 5), (3, 6), (4, 7)]
        ):
            encoder, decoder = (
                np.ravel(getattr(graph, f"coder_{i}_{ndim}"))[-1] for i in (sender, receiver)
            )
            message = self.random_bits(decoder.get_output_size())
            soft = soft_bits(wrappers.encode(lambda coder=encoder: coder, message))
            self.assert_bits(wrappers.decode(lambda coder=decoder: coder, soft), message)

    def test_the_examples_correct_their_errors(self):
        examples = sorted(SOURCE.glob("examples/*.grc"))
        self.assertEqual(len(examples), 4)
        for example in examples:
            script = self.folder / example.with_suffix(".py").name
            said = subprocess.check_output(
                [sys.executable, "-c", SEEDED, script], text=True, timeout=120
            )
            found = re.search(
                r"(\d+) frames, (\d+) bits corrected, (\d+) (?:bits wrong|failed packets)", said
            )
            frames, corrected, wrong = map(int, found.groups())
            self.assertEqual((frames, wrong), (1000, 0))
            self.assertGreater(corrected, 10_000)


class Editor(unittest.TestCase):
    def setUp(self):
        logging.disable()  # Companion logs a traceback for each variable that it flags.
        self.addCleanup(logging.disable, logging.NOTSET)

    def test_every_block_is_valid_as_it_is_dropped_in(self):
        canvas = Canvas()
        for key in [CODE, CONFIGURATOR, *BLOCKS, *dict(DEFINITIONS)]:
            self.assertEqual(canvas.errors(canvas.add(key)), "", key)

    def test_a_bad_parameter_is_flagged(self):
        for cause, key, fields in [
            ("n is 1", CODE, {"n": 1}),
            ("1020", CODE, {"k": 1020}),
            ("crc7", CODE, {"crc": "crc7"}),
            ("frozen", CODE, {"design": "given"}),
            ("12", CODE, {"kind": "nr", "nr_channel": "uci", "a": 5}),
            ("power of two", CONFIGURATOR, {"block_size": 1000}),
            ("gr_polar.code", "polar_encoder", {"code": 1024}),
            ("list_size", "polar_decoder", {"list_size": -1}),
            ("a CRC", "polar_symbol_decoder", {"code": "gr_polar.code(64, 32)"}),
            ("threads", "polar_decoder", {"threads": -1}),
            ("theta", "polar_decoder", {"arithmetic": "min_sum", "soft_output": True}),
            ("theta", "polar_packet_decoder", {"arithmetic": "min_sum", "min_evidence": 3}),
            ("min_confidence", "polar_syndrome_decoder", {"min_confidence": 99}),
            ("list_size", "polar_packet_decoder", {"list_size": 2000}),
            ("5G", "polar_syndrome_decoder", {"code": "gr_polar.code.nr('bch', 32, 864)"}),
            ("dim1", "variable_polarfec_encoder_def", {"ndim": 1, "dim1": 0}),
            ("max_list_size", "variable_polarfec_drop_in_decoder_def", {"max_list_size": 0}),
            ("frozen", "variable_polarfec_drop_in_encoder_def", {"num_info_bits": 7}),
        ]:
            canvas = Canvas()
            canvas.add(CODE)
            canvas.add(CONFIGURATOR)
            with self.subTest(key, **fields):
                self.assertIn(cause, canvas.errors(canvas.add(key, **fields)))

    def test_the_default_list_is_the_librarys(self):
        canvas = Canvas()
        canvas.add(CODE)
        for key in [*BLOCKS[1::2], "polar_symbol_decoder", "polar_symbol_packet_decoder"]:
            block = canvas.add(key)
            self.assertEqual(canvas.errors(block), "", key)
            self.assertIn("list_size=0, adaptive=False", block.templates.render("make"))

    def test_only_relevant_fields_are_shown(self):
        custom = {
            "n",
            "k",
            "crc",
            "design",
            "rate_matching",
            "systematic",
            "bit_reversed",
            "convolution",
        }
        for fields, shown in [
            ({}, custom),
            ({"design": "gaussian", "design_channel": "bsc"}, custom | {"eb_n0"}),
            (
                {"design": "tal_vardy", "design_channel": "bsc"},
                custom | {"design_channel", "probability"},
            ),
            ({"design": "given"}, custom | {"frozen", "frozen_values"}),
            ({"design": "rateless"}, custom | {"design_channel"}),
            ({"design": "ordered"}, custom | {"order"}),
            ({"kind": "nr", "design": "given"}, {"nr_channel", "a", "e", "rnti"}),
            ({"kind": "nr", "nr_channel": "bch"}, {"nr_channel"}),
        ]:
            canvas = Canvas()
            self.assertEqual(
                canvas.shown(canvas.add(CODE, **fields)) - {"id", "kind", "comment"}, shown
            )


if __name__ == "__main__":
    unittest.main()
