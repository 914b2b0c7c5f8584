#include <cmath>

#include "tests/protocol/import/reading.hpp"

namespace bandsplit::importing {
namespace {

const ImportOptions kAsGains{.tableRole = TableRole::gains};

Points pointsOf(const std::string& text, const ImportOptions& options = kAsGains) {
    return std::get<Points>(readText(text, options).stages().at(0).shape);
}

TEST(Tables, AnySeparatorAndLocaleGivesTheSamePoints) {
    for (const char* text : {"20 1.5\n1000 -3\n",
                             "20\t1.5\t-170\n1000\t-3\t10",
                             "20,1.5\r\n1000,-3\r\n",
                             "20, 1.5\n1000, -3",
                             "20;1,5\n;\n1.000;-3",
                             "20 1,5\n1000 -3",
                             "20,0, 1,5\n1000,0, -3,0",
                             "\"20\",\"1,5\"\n\"1000\",\"-3\"",
                             "20,1.5\n\"1,000\",-3",
                             "20\t1.500\n1,000\t-3.000",
                             "20;1,5\n1\u00a0000;\u22123",
                             "20;1,5\n1 000;-3",
                             "2.0e+01  1.5e0\n1.0e+03  -3e0",
                             "20 Hz +1.5 dB\n1 kHz -3 dB",
                             "1000 -3\n20 1.5\n0 9",
                             "Frequency Hz dB Phase\n20 1.5 90\n1000 -3 45",
                             "| 20 | 1.5 |\n| 1k | -3 |",
                             "\"Sens Factor =-.86dB, SERNO: 1\"\n*1000Hz -38.6\n\n20\t1.5 \n1000 -3 # top\npeak\t0.0Hz",
                             "dB,Hz\n1.5,20\n-3,1000",
                             "Frequency (kHz)\tLevel (dB)\n0.020\t1.5\n1.000\t-3",
                             ",20,1.5,,\n,,,,\n,1000,-3,,"}) {
        EXPECT_EQ(pointsOf(text), (Points{{20, 1.5}, {1000, -3}})) << text;
        EXPECT_THAT(readText(text, kAsGains).warnings(), IsEmpty()) << text;
    }
}

TEST(Tables, WhatCouldBeReadInTwoWaysIsRefused) {
    EXPECT_THAT(refusalOf("500\t3\n1.000\t2", kAsGains), StartsWith("f:2: '1.000' could be 1 or 1000 Hz"));
    EXPECT_THAT(refusalOf("500,3\n1,000,2", kAsGains), StartsWith("f:2: this row has 3 values"));
    EXPECT_THAT(refusalOf("20 1\n30 1\n20 2\n30 2", kAsGains), StartsWith("f:3: '20' comes again"));
    EXPECT_THAT(refusalOf("20 1\n30 x\n40 2", kAsGains), StartsWith("f:2: 'x' is not a number"));
    EXPECT_THAT(refusalOf("-20 1\n30 1", kAsGains), StartsWith("f:1: '-20' is not a frequency"));
    EXPECT_THAT(refusalOf("Dear reader,\nthis is a letter."), HasSubstr("no filters, no curve and no table"));
}

TEST(Tables, RowsAndColumnsThatAreNotUsedAreNamed) {
    for (const char* text : {"20,1\n30,NaN\n40,2", "20,1\n30,?\n40,2", "20,1\nl30,5\n40,2", "20,1\n30\n40,2",
                             "20,1\n#N/A,5\n40,2", "Hz,dB\nl0,5\n20,1\n40,2", "Hz,left,right\n20,1,2\n40,2,3"})
        EXPECT_THAT(readText(text, kAsGains).warnings(), ElementsAre(StartsWith("f:2: "))) << text;
}

TEST(Tables, TwoLevelsAtOneFrequencyAreAStep) {
    const Equalization read = readText("20 0\n100 0\n100 -9\n500 -9", kAsGains);
    EXPECT_EQ(read.levelAt(0, 99.99), 0);
    EXPECT_EQ(read.levelAt(0, 100.01), -9);
}

TEST(Tables, AMeasurementIsNeverTakenForGains) {
    EXPECT_THAT(refusalOf("20 1\n1000 -2"), HasSubstr("add --measurement"));
    EXPECT_THAT(refusalOf("frequency,raw\n20,1\n1000,-2"), HasSubstr("add --measurement"));
    EXPECT_THAT(refusalOf("20 70\n1000 35\n9000 31", kAsGains), HasSubstr("around 35 dB are a measurement"));
    EXPECT_THAT(readText("* Freq(Hz) SPL(dB)\n20 1\n1000 -2", kAsGains).warnings(),
                ElementsAre(HasSubstr("that of a measurement")));
    EXPECT_EQ(pointsOf("Hz;Gain (dB)\n20;1\n1000;-2", {}), (Points{{20, 1}, {1000, -2}}));
}

TEST(Tables, AutoEqsColumnIsFoundByName) {
    const std::string csv = "frequency,raw,parametric_eq,equalization,target\n20,-7,5,6,3\n1000,1,-1,-2,0\n";
    EXPECT_EQ(pointsOf(csv, {}), (Points{{20, 6}, {1000, -2}}));
    EXPECT_TRUE(readText(csv).assumesMinimumPhase);
    EXPECT_THAT(readText(csv).warnings(), IsEmpty());
}

TEST(MiniDsp, TheFeedbackSignsAreTurnedAndTheRateIsAskedFor) {
    // 0.5 / (1 - 0.5 / z) is 1 at 0 Hz and 1/3 at half the rate.
    const std::string text = "biquad1,\nb0=0.5,\nb1=0,\nb2=0,\na1=0.5,\na2=0,\nBIQUAD2, b0=0,5, b1=0, b2=0, a1=0, a2=0";
    const Equalization read = readText(text, {.coefficientRateHz = 32000});
    EXPECT_NEAR(read.levelAt(0, 1), 20 * std::log10(0.5), 1e-3);
    EXPECT_NEAR(read.levelAt(0, 16000), 20 * std::log10(0.5 / 3), 1e-3);
    EXPECT_THAT(refusalOf(text), StartsWith("f:1: biquads do not say what sample rate"));
    EXPECT_EQ(refusalOf("biquad1,\nb0=1,\nb1=0,\nb2=0,\na1=0,", {.coefficientRateHz = 48000}),
              "f:1: this biquad lacks a2");
}

TEST(Audacity, PointsArePairedByTheirNumbers) {
    std::string line = "FilterCurve:";
    for (const int index : {0, 1, 10, 2, 3, 4, 5, 6, 7, 8, 9}) {
        const std::string number = std::to_string(index);
        line += "v" + number + "=\"";
        line += number + ",5\" f";
        line += number + "=" + std::to_string(100 * (index + 1)) + " ";
    }
    const Equalization read = readText("SelectAll:\n" + line + "FilterLength=\"8191\"\nNormalize:PeakLevel=\"-1\"");
    EXPECT_EQ(read.levelAt(0, 300), 2.5);
    EXPECT_EQ(read.levelAt(0, 1100), 10.5);
    EXPECT_FALSE(read.assumesMinimumPhase);
    EXPECT_THAT(read.warnings(), ElementsAre(StartsWith("f:3: the step 'Normalize' is left out")));
}

TEST(Audacity, ALineIsStraightOverTheScaleThatTheFileNames) {
    const std::string line = R"(GraphicEq:f0="100" f1="900" v0="0" v1="-80" InterpolateLin=)";
    EXPECT_NEAR(readText(line + "0").levelAt(0, 300), -40, 1e-9);
    EXPECT_NEAR(readText(line + "1").levelAt(0, 300), -20, 0.01);
}

TEST(Audacity, PointsAfterAGapAreLeftOutWithAWarning) {
    const Equalization read = readText("FilterCurve:f0=100 v0=3 f2=900 v2=9");
    EXPECT_EQ(read.levelAt(0, 900), 3);
    EXPECT_THAT(read.warnings(), ElementsAre(HasSubstr("after f0")));
    EXPECT_EQ(refusalOf("FilterCurve:f0=100 f1=200 v0=3"), "f:1: a point needs both f1 and v1");
}

TEST(Audacity, OneOfSeveralCurvesMustBeChosen) {
    const std::string xml =
        "<?xml version='1.0'?><equalizationeffect>\n<curve name='Old Radio'><point f='50' d='-9'/>"
        "<!-- <point f='60' d='7'/> --></curve>\n<curve name=\"b\"><point\nd=\"2\" f=\"80\" /></curve>";
    const std::string whole = xml + "</equalizationeffect>";
    EXPECT_EQ(refusalOf(whole), "f: it has 2 curves; choose one with --curve: 1 for 'Old Radio', 2 for 'b'");
    EXPECT_EQ(pointsOf(whole, {.curve = "old radio"}), (Points{{50, -9}}));
    EXPECT_EQ(pointsOf(whole, {.curve = "2"}), (Points{{80, 2}}));
    EXPECT_THAT(refusalOf(xml, {.curve = "2"}), HasSubstr("cut short"));
}

}  // namespace
}  // namespace bandsplit::importing
