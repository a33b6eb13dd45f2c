// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * "paneld,rig-gpio": 16 pads. Each drives the wire that gpio-line-names gives it, and a resistor
 * holds that wire off while the pad is an input. These properties are masks of pads:
 *
 *   paneld,active-low         the wire is on while the pad is low
 *   paneld,on-at-boot         the bootloader has switched the wire on
 *   paneld,output-reads-zero  an output has no input buffer, as on TI's K3 with PIN_OUTPUT
 *   paneld,analog-at-boot     it reads 0 until it is given a direction, as on STM32
 */
#include <linux/gpio/driver.h>
#include <linux/mod_devicetable.h>
#include <linux/property.h>

#include "rig.h"

#define PADS 16

struct pads {
	struct gpio_chip chip;
	const char *wires[PADS];
	unsigned long active_low, output_reads_zero, analog, is_output, latch;
};

static bool pad_level(struct pads *pads, unsigned int pad)
{
	return test_bit(pad, test_bit(pad, &pads->is_output) ? &pads->latch : &pads->active_low);
}

static void report_pad(struct pads *pads, unsigned int pad)
{
	report_level(pads->wires[pad], pad_level(pads, pad) != test_bit(pad, &pads->active_low));
}

static int pad_get(struct gpio_chip *chip, unsigned int pad)
{
	struct pads *pads = gpiochip_get_data(chip);
	unsigned long reads_zero = pads->analog | (pads->is_output & pads->output_reads_zero);

	return !test_bit(pad, &reads_zero) && pad_level(pads, pad);
}

static void pad_set(struct gpio_chip *chip, unsigned int pad, int value)
{
	struct pads *pads = gpiochip_get_data(chip);

	assign_bit(pad, &pads->latch, value);
	report_pad(pads, pad);
}

static int pad_get_direction(struct gpio_chip *chip, unsigned int pad)
{
	struct pads *pads = gpiochip_get_data(chip);

	return test_bit(pad, &pads->is_output) ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static int pad_output(struct gpio_chip *chip, unsigned int pad, int value)
{
	struct pads *pads = gpiochip_get_data(chip);

	clear_bit(pad, &pads->analog);
	set_bit(pad, &pads->is_output);
	pad_set(chip, pad, value);
	return 0;
}

/* A line that is released floats, which is the worse of what SoCs do. */
static void pad_free(struct gpio_chip *chip, unsigned int pad)
{
	struct pads *pads = gpiochip_get_data(chip);

	clear_bit(pad, &pads->is_output);
	report_pad(pads, pad);
}

static int pad_input(struct gpio_chip *chip, unsigned int pad)
{
	struct pads *pads = gpiochip_get_data(chip);

	clear_bit(pad, &pads->analog);
	pad_free(chip, pad);
	return 0;
}

static int pads_probe(struct platform_device *device)
{
	struct device *dev = &device->dev;
	struct pads *pads = devm_kzalloc(dev, sizeof(*pads), GFP_KERNEL);
	unsigned int pad;

	if (!pads)
		return -ENOMEM;
	device_property_read_string_array(dev, "gpio-line-names", pads->wires, PADS);
	pads->active_low = rig_property(dev, "paneld,active-low");
	pads->output_reads_zero = rig_property(dev, "paneld,output-reads-zero");
	pads->analog = rig_property(dev, "paneld,analog-at-boot");
	pads->is_output = rig_property(dev, "paneld,on-at-boot");
	pads->latch = pads->is_output & ~pads->active_low;
	for_each_set_bit(pad, &pads->is_output, PADS)
		report_pad(pads, pad);

	pads->chip = (struct gpio_chip){
		.label = "pads",
		.parent = dev,
		.owner = THIS_MODULE,
		.base = -1,
		.ngpio = PADS,
		.get = pad_get,
		.set = pad_set,
		.get_direction = pad_get_direction,
		.direction_input = pad_input,
		.direction_output = pad_output,
		.free = pad_free,
	};
	return devm_gpiochip_add_data(dev, &pads->chip, pads);
}

static const struct of_device_id pads_match[] = { { .compatible = "paneld,rig-gpio" }, {} };

struct platform_driver rig_gpio_driver = {
	.driver = { .name = "rig-gpio", .of_match_table = pads_match },
	.probe = pads_probe,
};
