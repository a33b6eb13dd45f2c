"""From a stock tree through `init`, dtc, fdtoverlay and a reboot to a lit panel, with no edit."""

from dataclasses import replace

import pytest

from rig import OFF, ON
from rig.daemon import CONFIG
from soc import XGA, Tree
from soc.board import PROFILE

OVERLAY = "/tmp/paneld.dtso"
WIRES = ("VDD", "AVDD", "EN", "RESET", "SIGNAL", "BL")
MORE_PADS = '&pads { gpio-line-names = "VDD", "BL", "DIM", "EN", "RESET", "AVDD", "MAIN"; };'
PWM_WITH_ENABLE = """
&pwm { gpios = <&pads DIM GPIO_ACTIVE_HIGH>; };
&backlight { enable-gpios = <&pads BL GPIO_ACTIVE_HIGH>; };
"""
# A tree gives no waits, so a profile from it has the importer's cautious ones, and not the rig's.
IMPORTED = replace(
    XGA,
    vdd_to_signal=20,
    signal_to_backlight=1300,
    backlight_to_signal_off=200,
    signal_to_vdd_off=45,
    off_time=1000,
)


def stock(*parts):
    """On the rig's display, since an imported profile allows one rate, which the PL111 ignores."""
    return Tree.of("rig-display", *parts).add(MORE_PADS)


def written(board):
    names = board.guest.run("find", "/etc/paneld", "/tmp", "-type", "f").stdout.split()
    return {name: board.guest.read(name) for name in names}


def take_over(boot, tree, *arguments, **options):
    """Returns the board after its reboot, with the files that `init` wrote."""
    before = boot(tree)
    before.guest.run("panelctl", "init", *arguments, "--overlay", OVERLAY)
    files = written(before)
    after = boot(tree.overlaid(files[OVERLAY]), **options)
    if PROFILE not in arguments:
        after.panel = IMPORTED
    after.guest.run("mkdir", "/etc/paneld/panels")
    for name, text in files.items():
        after.guest.write(name, text)
    return after


def cycle(board):
    """Lights the panel and stops the daemon, once `doctor` is content."""
    report = board.panelctl("doctor")
    assert report["ok"], report
    assert [found[:3] for found in board.doctor("device tree")] == ["ok:"]
    board.daemon.start()
    board.daemon.wait_state("on")
    board.daemon.stop()


@pytest.mark.ci
def test_panel_lvds_with_a_regulator_and_a_gpio_backlight(boot):
    board = take_over(boot, stock("regulator", "gpio-backlight").without_symbols())
    assert board.timeline.edges() == []
    cycle(board)
    assert board.timeline.edges() == ON + OFF


def test_panel_simple_with_an_enable_line_and_a_pwm_backlight(boot):
    """The tree has no timing, so the profile is the mode that the connector lists."""
    enable = "&panel { enable-gpios = <&pads 3 GPIO_ACTIVE_LOW>; };"
    tree = stock("panel-simple", "regulator", "pwm-backlight").add(PWM_WITH_ENABLE)
    board = take_over(boot, tree.add(enable).add("&pads { paneld,active-low = <PAD(3)>; };"))
    cycle(board)
    assert " ".join(board.timeline.edges(*WIRES)) == (
        "VDD=1 EN=1 SIGNAL=1 BL=1 BL=0 SIGNAL=0 EN=0 VDD=0"
    )
    assert "DIM=1" in board.timeline.edges("DIM")
    profile = board.guest.read("/etc/paneld/panels/board-g121x1-l03.toml")
    assert "lists" in profile and 'hsync_active = "low"' in profile


def test_a_named_panel_on_the_pl111_with_a_pwm_backlight_alone(boot):
    board = take_over(boot, Tree.of("regulator", "pwm-backlight"), PROFILE)
    cycle(board)
    assert board.timeline.switching() == ON + OFF


def test_two_rails_a_reset_and_a_supply_above_them(boot):
    board = take_over(
        boot,
        stock("regulator", "gpio-backlight").add("""
        / {
            main: regulator-main {
                compatible = "regulator-fixed"; regulator-name = "main";
                gpio = <&pads 6 GPIO_ACTIVE_HIGH>; enable-active-high;
            };
            avdd: regulator-avdd {
                compatible = "regulator-fixed"; regulator-name = "avdd";
                gpio = <&pads 5 GPIO_ACTIVE_LOW>;
            };
        };
        &pads { paneld,active-low = <PAD(5)>; };
        &panel_supply { vin-supply = <&main>; };
        &panel { avdd-supply = <&avdd>; reset-gpios = <&pads 4 GPIO_ACTIVE_LOW>; };
        """),
    )
    cycle(board)
    assert " ".join(board.timeline.edges("MAIN", *WIRES)) == (
        "MAIN=1 VDD=1 AVDD=1 RESET=1 SIGNAL=1 BL=1 BL=0 SIGNAL=0 RESET=0 AVDD=0 VDD=0"
    )


def test_a_shared_supply_stays_on_for_its_other_user(boot):
    touch = """/ { touch { compatible = "regulator-fixed"; regulator-name = "touch";
        vin-supply = <&panel_supply>; }; };"""
    board = take_over(boot, stock("regulator", "gpio-backlight").add(touch))
    assert board.timeline.edges() == ["VDD=1"]
    cycle(board)
    # A panel that is found powered may have a bootloader's signal, which paneld stops first.
    assert board.timeline.edges()[-4:] == ["SIGNAL=1", "BL=1", "BL=0", "SIGNAL=0"]
    assert board.timeline.edges("VDD") == ["VDD=1"]
    assert "can neither keep nor measure" in board.doctor("rails.vdd")[0]


@pytest.mark.parametrize("has_symbols", [True, False], ids=["symbols", "no symbols"])
def test_a_regulator_that_is_more_than_a_line_is_switched_through_an_output(boot, has_symbols):
    """regulator-fixed-clock stands in for a PMIC: `init` does not know what switches it."""
    tree = stock("regulator", "gpio-backlight").add(
        '&panel_supply { compatible = "regulator-fixed-clock"; clocks = <&v2m_clk24mhz>; };'
    )
    board = take_over(boot, tree if has_symbols else tree.without_symbols())
    assert 'vdd = { regulator = "paneld-vdd" }' in board.guest.read(str(CONFIG))
    cycle(board)
    assert board.timeline.edges() == ON + OFF


def test_unnamed_lines_on_an_expander_and_a_backlight_with_a_pin_state(boot):
    """This kernel has no pinctrl, so it shows only that a driver still binds to the node."""
    tree = Tree.of("rig-display", "expander", "regulator", "gpio-backlight").add("""
        &pads { pins: pins {}; };
        &expander { /delete-property/ gpio-line-names; };
        &panel_supply { gpio = <&expander 0 GPIO_ACTIVE_HIGH>; };
        &backlight { gpios = <&expander 1 GPIO_ACTIVE_HIGH>; pinctrl-0 = <&pins>; };
        """)
    board = take_over(boot, tree)
    driver = board.guest.run("readlink", "/sys/devices/platform/backlight/driver").stdout
    assert driver.strip().endswith("/reg-fixed-voltage")
    cycle(board)
    assert board.timeline.edges() == ON + OFF


def test_a_hog_is_taken_only_as_a_guess(boot):
    hog = "&pads { lcd-power-hog { gpio-hog; gpios = <VDD 0>; output-high; }; };"
    board = take_over(boot, stock("gpio-backlight").add(hog), "--guess")
    assert board.timeline.edges() == []
    cycle(board)
    assert board.timeline.edges() == ON + OFF


def test_neither_boot_on_nor_the_consoles_modeset_powers_the_panel_any_more(boot):
    tree = Tree.of("regulator", "gpio-backlight").add("&panel_supply { regulator-boot-on; };")
    assert boot(tree).timeline.edges() == ["VDD=1"]
    board = take_over(boot, tree, fbdev=True)
    board.timeline.wait_edge("SIGNAL=1")
    board.excuse("SIGNAL without VDD")
    assert board.timeline.edges() == ["SIGNAL=1"]


def test_doctor_names_each_property_of_the_stock_tree(boot):
    enable = "&panel { enable-gpios = <&pads 3 GPIO_ACTIVE_HIGH>; };"
    board = boot(stock("regulator", "pwm-backlight").add(PWM_WITH_ENABLE).add(enable))
    board.configure(backlight={"pwm": {"chip": "pwm", "frequency_hz": 200}})
    found = board.doctor("device tree")
    starts = [
        "fail: /backlight: enable-gpios takes the line of gpio.backlight -> set enable-gpios = <0>",
        "fail: /regulator-panel: gpio takes the line of gpio.vdd -> set gpio = <0>",
        "fail: /backlight: pwms takes the channel of backlight.pwm",
        "warn: /panel: enable-gpios has the driver switch a line",
        "warn: /panel: backlight has the driver light /backlight",
    ]
    assert len(found) == len(starts) and all(map(str.startswith, found, starts)), found


def test_nothing_is_replaced_and_nothing_is_left_half_done(boot):
    board = boot(stock("regulator", "gpio-backlight"))
    for mine in (OVERLAY, str(CONFIG)):
        board.guest.write(mine, "mine")
        before = written(board)
        done = board.guest.run("panelctl", "init", "--overlay", OVERLAY, check=False)
        assert done.returncode == 1 and f"cannot create {mine}" in done.stdout
        assert written(board) == before
        board.guest.run("rm", mine)


def test_a_tree_that_is_not_understood_is_named_and_nothing_is_written(boot):
    board = boot(stock("regulator").add("&panel_supply { gpio = <&pads 99 0>; };"))
    before = written(board)
    done = board.guest.run("panelctl", "init", "--overlay", OVERLAY, check=False)
    assert done.returncode == 1 and "/regulator-panel: gpio is line 99 of /pads" in done.stdout
    assert written(board) == before
