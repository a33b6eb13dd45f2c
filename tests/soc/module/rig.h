/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef PANELD_RIG_H
#define PANELD_RIG_H

#include <linux/platform_device.h>

/* Writes a record to ftrace, in a form that tests/vm/rig/timeline.py reads. */
__printf(1, 2) void report(const char *format, ...);

/* Records the level of a wire at the panel's end. */
void report_level(const char *wire, bool level);

/* Reads a property of one cell, which is 0 when absent. */
u32 rig_property(struct device *dev, const char *name);

struct drm_display_mode;
struct drm_encoder;

bool amlogic_is_in_tree(void);
int amlogic_attach(struct drm_encoder *encoder);
/* Returns the mode that is really sent, or NULL if nothing starts. */
const struct drm_display_mode *amlogic_enable(const struct drm_display_mode *asked);
void amlogic_disable(void);

extern struct platform_driver rig_gpio_driver;
extern struct platform_driver rig_pwm_driver;
extern struct platform_driver rig_i2c_driver;
extern struct platform_driver rig_display_driver;

#endif
