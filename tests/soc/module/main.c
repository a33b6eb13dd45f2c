// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The parts of an SoC that QEMU's board lacks, with the quirks of real ones. Each binds to a node
 * of the device tree, and reports to ftrace what reaches the panel. The kernel's own gpio events
 * would not do: they also fire for a write that failed, and miss a line that falls to its pull.
 */
#include <linux/module.h>
#include <linux/property.h>
#include <drm/drm_crtc.h>

#include "rig.h"

noinline void report(const char *format, ...)
{
	char text[96];
	va_list args;
	int length;

	va_start(args, format);
	length = vscnprintf(text, sizeof(text), format, args);
	va_end(args);
	__trace_puts(_THIS_IP_, text, length);
}

void report_level(const char *wire, bool level)
{
	if (wire && *wire)
		report("level: name=%s value=%d", wire, level);
}

u32 rig_property(struct device *dev, const char *name)
{
	u32 value = 0;

	device_property_read_u32(dev, name, &value);
	return value;
}

/* Where a kprobe finds a CRTC's mode, which only the compiler knows. */
static unsigned int state_mode_offset = offsetof(struct drm_crtc_state, mode);
module_param(state_mode_offset, uint, 0444);

/* There is no exit: the module lives as long as the guest. */
static int __init rig_init(void)
{
	static struct platform_driver *const drivers[] = {
		&rig_gpio_driver, &rig_pwm_driver, &rig_i2c_driver, &rig_display_driver,
	};

	return platform_register_drivers(drivers, ARRAY_SIZE(drivers));
}
module_init(rig_init);

MODULE_DESCRIPTION("Virtual SoC parts for paneld's tests");
MODULE_LICENSE("Dual MIT/GPL");
