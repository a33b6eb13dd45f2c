// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Stands in for the LCD driver of Amlogic's vendor kernel, with one V-by-One link. It behaves as
 * that driver's source reads, and nobody has compared the two. The rig's display uses it in place of
 * a panel driver when the tree has /lcd.
 *
 *  - The timing and the power steps come from the child node that panel_type= names.
 *  - The connector has the type LVDS, the name VBYONE-A, and one mode with no flags.
 *  - Only a mode's name counts. With another name the commit succeeds and nothing starts.
 *  - The signal step blocks for 300 ms after the link has started.
 *  - In tv mode, stopping the CRTC leaves the link on.
 *  - `status` always shows a lock. `dump` has the true one, once `reg_if` has been written to it.
 *
 * Properties of /lcd for the tests:
 *
 *   paneld,signal-at-boot       the link runs behind a CRTC that looks off
 *   paneld,deaf-to-crtc-off     stopping the CRTC leaves the link on in tablet mode too
 *
 * Writing 0 or 1 to `rig_locked` makes the panel lose or regain its lock.
 */
#include <linux/delay.h>
#include <linux/of.h>
#include <drm/drm_atomic_state_helper.h>
#include <drm/drm_connector.h>
#include <drm/drm_encoder.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <drm/drm_probe_helper.h>

#include "rig.h"

#define TYPE_VBYONE_A 0x110
#define STEP_SIGNAL 2
#define STEP_END 0xff

static struct {
	struct device_node *node, *panel;
	struct drm_connector connector;
	struct drm_display_mode mode;
	const char *kind;
	bool link, receiver_lost, shows_registers;
} lcd;

static u32 cell(const char *name, int index)
{
	u32 value = STEP_END;

	of_property_read_u32_index(lcd.panel, name, index, &value);
	return value;
}

static bool is_locked(void)
{
	return lcd.link && !lcd.receiver_lost;
}

static void set_link(bool on)
{
	const struct drm_display_mode *mode = &lcd.mode;

	if (on == lcd.link)
		return;
	lcd.link = on;
	if (on)
		report("signal_on: clock=%u h=%u ht=%u v=%u vt=%u", mode->clock, mode->hdisplay,
		       mode->htotal, mode->vdisplay, mode->vtotal);
	else
		report("signal_off: lcd=0");
	report_level("LOCKN", !is_locked());
}

const struct drm_display_mode *amlogic_enable(const struct drm_display_mode *asked)
{
	if (strcmp(asked->name, lcd.mode.name))
		return NULL;
	set_link(true);
	msleep(300);
	return &lcd.mode;
}

void amlogic_disable(void)
{
	if (!strcmp(lcd.kind, "tablet") && !of_property_read_bool(lcd.node, "paneld,deaf-to-crtc-off"))
		set_link(false);
}

/* sysfs */

static ssize_t enable_show(struct device *dev, struct device_attribute *attr, char *text)
{
	return sysfs_emit(text, "lcd_status: 0x%x\n", lcd.link ? 7 : 4);
}

static ssize_t enable_store(struct device *dev, struct device_attribute *attr, const char *text,
			    size_t length)
{
	set_link(text[0] == '1');
	return length;
}

static ssize_t vinfo_show(struct device *dev, struct device_attribute *attr, char *text)
{
	const struct drm_display_mode *mode = &lcd.mode;

	return sysfs_emit(text,
			  "lcd vinfo:\n    lcd_mode:   %s\n    width:      %u\n    height:     %u\n"
			  "    htotal:     %u\n    vtotal:     %u\n    video_clk:  %u\n",
			  lcd.kind, mode->hdisplay, mode->vdisplay, mode->htotal, mode->vtotal,
			  cell("clk_attr", 3));
}

static int show_steps(char *text, int at, const char *way, const char *name)
{
	int step;

	at += sysfs_emit_at(text, at, "power %s step:\n", way);
	for (step = 0; cell(name, 4 * step) != STEP_END; step++) {
		at += sysfs_emit_at(text, at, "%d: type=%u, ", step, cell(name, 4 * step));
		if (cell(name, 4 * step) != STEP_SIGNAL)
			at += sysfs_emit_at(text, at, "index=%u, value=%u, ", cell(name, 4 * step + 1),
					    cell(name, 4 * step + 2));
		at += sysfs_emit_at(text, at, "delay=%u\n", cell(name, 4 * step + 3));
	}
	return at;
}

static ssize_t power_step_show(struct device *dev, struct device_attribute *attr, char *text)
{
	return show_steps(text, show_steps(text, 0, "on", "power_on_step"), "off", "power_off_step");
}

static ssize_t status_show(struct device *dev, struct device_attribute *attr, char *text)
{
	return sysfs_emit(text, "vbyone status: lockn = 0 hpdn = 0\n");
}

/* Bit 7 is LOCKN, and the low six bits are 0x20 once trained. Bit 8 stands for any other. */
static ssize_t dump_show(struct device *dev, struct device_attribute *attr, char *text)
{
	if (!lcd.shows_registers)
		return sysfs_emit(text, "driver version: 20231012\n");
	return sysfs_emit(text, "vbyone regs:\nVX1_STATUS   [0x1973] = 0x%08x\nVBO_CTRL [0x1960] = 0x20\n",
			  is_locked() ? 0x120 : 0x188);
}

static ssize_t dump_store(struct device *dev, struct device_attribute *attr, const char *text,
			  size_t length)
{
	lcd.shows_registers = sysfs_streq(text, "reg_if");
	return length;
}

static ssize_t rig_locked_store(struct device *dev, struct device_attribute *attr, const char *text,
				size_t length)
{
	lcd.receiver_lost = text[0] == '0';
	report_level("LOCKN", !is_locked());
	return length;
}

static DEVICE_ATTR_RW(enable);
static DEVICE_ATTR_RO(vinfo);
static DEVICE_ATTR_RO(power_step);
static DEVICE_ATTR_RO(status);
static DEVICE_ATTR_RW(dump);
static DEVICE_ATTR_WO(rig_locked);

static struct attribute *lcd_attrs[] = {
	&dev_attr_enable.attr, &dev_attr_vinfo.attr, &dev_attr_power_step.attr, &dev_attr_status.attr,
	&dev_attr_dump.attr, &dev_attr_rig_locked.attr, NULL,
};
ATTRIBUTE_GROUPS(lcd);

/* The connector */

static int get_modes(struct drm_connector *connector)
{
	struct drm_display_mode *mode = drm_mode_duplicate(connector->dev, &lcd.mode);

	if (mode)
		drm_mode_probed_add(connector, mode);
	return !!mode;
}

static int read_panel(void)
{
	struct drm_display_mode *mode = &lcd.mode;
	const char *arguments, *type;
	char name[32];

	if (of_property_read_string(of_chosen, "bootargs", &arguments) ||
	    of_property_read_string(lcd.node, "mode", &lcd.kind))
		return -EINVAL;
	type = strstr(arguments, "panel_type=");
	if (!type || sscanf(type, "panel_type=%31s", name) != 1)
		return -EINVAL;
	lcd.panel = of_get_child_by_name(lcd.node, name);
	if (!lcd.panel)
		return -ENOENT;
	strscpy(mode->name, strcmp(lcd.kind, "tv") ? "panel" : "768p60hz");
	mode->clock = cell("clk_attr", 3) / 1000;
	mode->hdisplay = cell("basic_setting", 0);
	mode->vdisplay = cell("basic_setting", 1);
	mode->htotal = cell("basic_setting", 2);
	mode->vtotal = cell("basic_setting", 3);
	mode->hsync_end = mode->htotal - cell("lcd_timing", 1);
	mode->hsync_start = mode->hsync_end - cell("lcd_timing", 0);
	mode->vsync_end = mode->vtotal - cell("lcd_timing", 4);
	mode->vsync_start = mode->vsync_end - cell("lcd_timing", 3);
	return 0;
}

bool amlogic_is_in_tree(void)
{
	lcd.node = lcd.node ?: of_find_node_by_path("/lcd");
	return lcd.node;
}

int amlogic_attach(struct drm_encoder *encoder)
{
	static const struct drm_connector_helper_funcs helpers = { .get_modes = get_modes };
	static const struct drm_connector_funcs funcs = {
		.fill_modes = drm_helper_probe_single_connector_modes,
		.destroy = drm_connector_cleanup,
		.reset = drm_atomic_helper_connector_reset,
		.atomic_duplicate_state = drm_atomic_helper_connector_duplicate_state,
		.atomic_destroy_state = drm_atomic_helper_connector_destroy_state,
	};
	static const struct class class = { .name = "aml_lcd" };
	struct drm_connector *connector = &lcd.connector;
	struct drm_property *type;
	int error;

	drm_connector_helper_add(connector, &helpers);
	error = read_panel() ?: class_register(&class) ?:
		PTR_ERR_OR_ZERO(device_create_with_groups(&class, NULL, 0, NULL, lcd_groups, "lcd0")) ?:
		drm_connector_init(encoder->dev, connector, &funcs, DRM_MODE_CONNECTOR_LVDS);
	if (error)
		return error;
	kfree(connector->name);
	connector->name = kstrdup("VBYONE-A", GFP_KERNEL);
	type = drm_property_create_range(encoder->dev, DRM_MODE_PROP_IMMUTABLE,
					 "meson.connector_type", 0, INT_MAX);
	if (!connector->name || !type)
		return -ENOMEM;
	drm_object_attach_property(&connector->base, type, TYPE_VBYONE_A);
	set_link(of_property_read_bool(lcd.node, "paneld,signal-at-boot"));
	return drm_connector_attach_encoder(connector, encoder);
}
