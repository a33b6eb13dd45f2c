// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The parts of a TV board for which the kernel has no simulator. Writing 1 or 0 to the
 * module parameter of a part's name plugs or unplugs it. What is done to the parts is
 * written to ftrace, in the form that rig/timeline.py reads.
 */
#include <linux/backlight.h>
#include <linux/gpio/driver.h>
#include <linux/hwmon.h>
#include <linux/interrupt.h>
#include <linux/irq_sim.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/pwm.h>
#include <drm/drm_crtc.h>

static noinline __printf(1, 2) void report(const char *format, ...)
{
	char text[96];
	va_list args;
	int length;

	va_start(args, format);
	length = vscnprintf(text, sizeof(text), format, args);
	va_end(args);
	__trace_puts(_THIS_IP_, text, length);
}

/* A backlight of 1024 steps, dark at first. */

static int backlight_update(struct backlight_device *backlight)
{
	report("value: name=BRIGHTNESS value=%d", backlight_get_brightness(backlight));
	return 0;
}

static int backlight_probe(struct device *dev)
{
	static const struct backlight_ops ops = { .update_status = backlight_update };
	const struct backlight_properties properties = {
		.type = BACKLIGHT_RAW,
		.max_brightness = 1023,
		.scale = BACKLIGHT_SCALE_LINEAR,
	};

	return PTR_ERR_OR_ZERO(
		devm_backlight_device_register(dev, "rig-backlight", dev, NULL, &ops, &properties));
}

/* A PWM chip with one channel. */

static int pwm_apply(struct pwm_chip *chip, struct pwm_device *pwm, const struct pwm_state *state)
{
	if (state->duty_cycle > state->period)
		return -EINVAL;
	report("value: name=PWM value=%llu period=%llu enabled=%d inverted=%d",
	       state->enabled ? state->duty_cycle : 0, state->period, state->enabled,
	       state->polarity == PWM_POLARITY_INVERSED);
	return 0;
}

static int pwm_probe(struct device *dev)
{
	static const struct pwm_ops ops = { .apply = pwm_apply, .owner = THIS_MODULE };
	struct pwm_chip *chip = devm_kzalloc(dev, sizeof(*chip), GFP_KERNEL);

	if (!chip)
		return -ENOMEM;
	chip->dev = dev;
	chip->ops = &ops;
	chip->npwm = 1;
	return devm_pwmchip_add(dev, chip);
}

/* A temperature sensor. */

static int millicelsius;
module_param(millicelsius, int, 0644);
static bool sensor_fails;
module_param(sensor_fails, bool, 0644);

static umode_t sensor_mode(const void *data, enum hwmon_sensor_types type, u32 attr, int channel)
{
	return 0444;
}

static int sensor_read(struct device *dev, enum hwmon_sensor_types type, u32 attr, int channel,
		       long *value)
{
	*value = millicelsius;
	return sensor_fails ? -EIO : 0;
}

static int sensor_probe(struct device *dev)
{
	static const u32 inputs[] = { HWMON_T_INPUT, 0 };
	static const struct hwmon_channel_info temperature = { hwmon_temp, inputs };
	static const struct hwmon_channel_info *channels[] = { &temperature, NULL };
	static const struct hwmon_ops ops = { .is_visible = sensor_mode, .read = sensor_read };
	static const struct hwmon_chip_info info = { .ops = &ops, .info = channels };

	return PTR_ERR_OR_ZERO(
		devm_hwmon_device_register_with_info(dev, "rig_sensor", NULL, &info, NULL));
}

/* Two inputs as on a GPIO expander: reads can fail, and an interrupt is optional. */

static bool polled_lockn;
module_param(polled_lockn, bool, 0644);
static bool polled_htpdn;
module_param(polled_htpdn, bool, 0644);
static bool polled_fails;
module_param(polled_fails, bool, 0644);
static bool polled_has_irq;
module_param(polled_has_irq, bool, 0644);
static struct irq_domain *polled_irqs;

static int polled_to_irq(struct gpio_chip *chip, unsigned int line)
{
	return polled_has_irq ? irq_create_mapping(polled_irqs, line) : -ENXIO;
}

/* Writing a line's number raises its interrupt, if anyone listens. */
static int polled_interrupt(const char *text, const struct kernel_param *parameter)
{
	unsigned int line, irq;

	if (kstrtouint(text, 10, &line))
		return -EINVAL;
	irq = irq_find_mapping(polled_irqs, line);
	return irq ? irq_set_irqchip_state(irq, IRQCHIP_STATE_PENDING, true) : 0;
}
module_param_call(polled_interrupt, polled_interrupt, NULL, NULL, 0200);

static int polled_get(struct gpio_chip *chip, unsigned int line)
{
	if (polled_fails)
		return -EIO;
	return line ? polled_htpdn : polled_lockn;
}

static int polled_direction(struct gpio_chip *chip, unsigned int line)
{
	return GPIO_LINE_DIRECTION_IN;
}

static int polled_input(struct gpio_chip *chip, unsigned int line)
{
	return 0;
}

static int polled_probe(struct device *dev)
{
	static const char *const names[] = { "POLLED_LOCKN", "POLLED_HTPDN" };
	const struct property_entry properties[] = {
		PROPERTY_ENTRY_STRING_ARRAY("gpio-line-names", names),
		{}
	};
	struct gpio_chip *chip = devm_kzalloc(dev, sizeof(*chip), GFP_KERNEL);

	/* With chip->names, Linux 6.1 oopses once any chip has been removed while in use. */
	if (!chip || device_create_managed_software_node(dev, properties, NULL))
		return -ENOMEM;
	chip->label = "rig-polled";
	chip->parent = dev;
	chip->owner = THIS_MODULE;
	chip->base = -1;
	chip->ngpio = ARRAY_SIZE(names);
	chip->get = polled_get;
	chip->to_irq = polled_to_irq;
	chip->get_direction = polled_direction;
	chip->direction_input = polled_input;
	return devm_gpiochip_add_data(dev, chip, NULL);
}

/* Plugging and unplugging. */

struct part {
	int (*probe)(struct device *dev);
	struct platform_device *device;
	int id;
};

static int part_probe(struct platform_device *device)
{
	const struct part *part = dev_get_platdata(&device->dev);

	return part->probe(&device->dev);
}

static int part_plug(const char *text, const struct kernel_param *parameter)
{
	struct part *part = parameter->arg;
	struct platform_device *device = NULL;
	bool wanted;

	if (kstrtobool(text, &wanted))
		return -EINVAL;
	if (wanted == !!part->device)
		return 0;
	if (wanted)
		device = platform_device_register_data(NULL, "paneld-rig", part->id, part,
						       sizeof(*part));
	else
		platform_device_unregister(part->device);
	if (IS_ERR(device))
		return PTR_ERR(device);
	part->device = device;
	return 0;
}

static const struct kernel_param_ops part_ops = { .set = part_plug };

#define PART(name, number)                                                      \
	static struct part name##_part = { .probe = name##_probe, .id = number }; \
	module_param_cb(name, &part_ops, &name##_part, 0200)

PART(backlight, 0);
PART(pwm, 1);
PART(sensor, 2);
PART(polled, 3);

/* Where a kprobe finds a CRTC's mode, which only the compiler knows. */

static unsigned int crtc_state_offset = offsetof(struct drm_crtc, state);
module_param(crtc_state_offset, uint, 0444);
static unsigned int state_mode_offset = offsetof(struct drm_crtc_state, mode);
module_param(state_mode_offset, uint, 0444);

static struct platform_driver driver = { .driver.name = "paneld-rig", .probe = part_probe };

/* There is no exit: the module lives as long as the guest. */
static int __init rig_init(void)
{
	polled_irqs = irq_domain_create_sim(NULL, 2);
	return PTR_ERR_OR_ZERO(polled_irqs) ?: platform_driver_register(&driver);
}
module_init(rig_init);

MODULE_DESCRIPTION("Virtual TV board parts for paneld's tests");
MODULE_LICENSE("Dual MIT/GPL");
