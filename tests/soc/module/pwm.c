// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * "paneld,rig-pwm": one channel that comes up inversed, as on Rockchip and Allwinner. It drives the
 * wire BL, which counts as on while the pin is high for any part of the period.
 *
 *   paneld,only-inversed   it refuses normal polarity, as SiFive's does
 */
#include <linux/mod_devicetable.h>
#include <linux/property.h>
#include <linux/pwm.h>

#include "rig.h"

static int channel_apply(struct pwm_chip *chip, struct pwm_device *pwm,
			 const struct pwm_state *state)
{
	struct pwm_state *registers = pwmchip_get_drvdata(chip);
	bool inversed = state->polarity == PWM_POLARITY_INVERSED;

	if (!inversed && device_property_read_bool(pwmchip_parent(chip), "paneld,only-inversed"))
		return -EINVAL;
	*registers = *state;
	report_level("BL", state->enabled && state->duty_cycle != (inversed ? state->period : 0));
	return 0;
}

static int channel_get_state(struct pwm_chip *chip, struct pwm_device *pwm, struct pwm_state *state)
{
	*state = *(struct pwm_state *)pwmchip_get_drvdata(chip);
	return 0;
}

static int channel_probe(struct platform_device *device)
{
	static const struct pwm_ops ops = { .apply = channel_apply, .get_state = channel_get_state };
	struct pwm_chip *chip = devm_pwmchip_alloc(&device->dev, 1, sizeof(struct pwm_state));
	struct pwm_state *registers;

	if (IS_ERR(chip))
		return PTR_ERR(chip);
	registers = pwmchip_get_drvdata(chip);
	registers->polarity = PWM_POLARITY_INVERSED;
	chip->ops = &ops;
	return devm_pwmchip_add(&device->dev, chip);
}

static const struct of_device_id channel_match[] = { { .compatible = "paneld,rig-pwm" }, {} };

struct platform_driver rig_pwm_driver = {
	.driver = { .name = "rig-pwm", .of_match_table = channel_match },
	.probe = channel_probe,
};
