// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * "paneld,rig-i2c": an adapter with two chips on it, for the kernel's own drivers to bind to.
 *
 *   0x20   a PCA9554 expander. Its pins have pull-downs, and drive the wires that paneld,wires names.
 *   0x2c   an LP8556 LED driver. The wire BL is on while its brightness register is not 0.
 *
 * The module parameter `nacks` is the number of coming transfers that get no acknowledgement.
 */
#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/property.h>

#include "rig.h"

#define EXPANDER 0x20
#define LED_DRIVER 0x2c
#define PINS 8

enum { PCA_INPUT, PCA_OUTPUT, PCA_POLARITY, PCA_IS_INPUT };
enum { LP_BRIGHTNESS };

static unsigned int nacks;
module_param(nacks, uint, 0644);

struct chip {
	u8 pointer;
	u8 registers[256];
};

struct bus {
	struct i2c_adapter adapter;
	const char *wires[PINS];
	struct chip expander, led_driver;
};

static void update_pins(struct bus *bus)
{
	u8 *registers = bus->expander.registers;
	u8 levels = registers[PCA_OUTPUT] & ~registers[PCA_IS_INPUT];
	int pin;

	registers[PCA_INPUT] = levels ^ registers[PCA_POLARITY];
	for (pin = 0; pin < PINS; pin++)
		report_level(bus->wires[pin], levels & BIT(pin));
}

static int transfer_one(struct bus *bus, struct i2c_msg *message)
{
	struct chip *chip = message->addr == EXPANDER ? &bus->expander : &bus->led_driver;
	int i;

	if (message->addr != EXPANDER && message->addr != LED_DRIVER)
		return -ENXIO;
	for (i = 0; i < message->len; i++) {
		if (message->flags & I2C_M_RD)
			message->buf[i] = chip->registers[chip->pointer++];
		else if (i == 0)
			chip->pointer = message->buf[i];
		else
			chip->registers[chip->pointer++] = message->buf[i];
	}
	if (message->addr == EXPANDER)
		update_pins(bus);
	else
		report_level("BL", chip->registers[LP_BRIGHTNESS]);
	return 0;
}

static int bus_transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	int i, error = 0;

	if (nacks) {
		nacks--;
		report("mark: NACK from %#x", messages->addr);
		return -ENXIO;
	}
	for (i = 0; i < count && !error; i++)
		error = transfer_one(container_of(adapter, struct bus, adapter), &messages[i]);
	return error ?: count;
}

static u32 bus_functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static int bus_probe(struct platform_device *device)
{
	static const struct i2c_algorithm algorithm = {
		.master_xfer = bus_transfer,
		.functionality = bus_functionality,
	};
	struct device *dev = &device->dev;
	struct bus *bus = devm_kzalloc(dev, sizeof(*bus), GFP_KERNEL);

	if (!bus)
		return -ENOMEM;
	device_property_read_string_array(dev, "paneld,wires", bus->wires, PINS);
	bus->expander.registers[PCA_OUTPUT] = 0xff;
	bus->expander.registers[PCA_IS_INPUT] = 0xff;
	strscpy(bus->adapter.name, "rig-i2c");
	bus->adapter.owner = THIS_MODULE;
	bus->adapter.algo = &algorithm;
	bus->adapter.dev.parent = dev;
	bus->adapter.dev.of_node = dev->of_node;
	return devm_i2c_add_adapter(dev, &bus->adapter);
}

static const struct of_device_id bus_match[] = { { .compatible = "paneld,rig-i2c" }, {} };

struct platform_driver rig_i2c_driver = {
	.driver = { .name = "rig-i2c", .of_match_table = bus_match },
	.probe = bus_probe,
};
