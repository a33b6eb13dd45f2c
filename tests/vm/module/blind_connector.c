// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A display device whose one LVDS connector reports no modes, like a panel port without DDC.
 * The kernel then takes the modes from the firmware EDID. vkms cannot stand in for it: it
 * always reports modes of its own, so the kernel never looks for an EDID.
 */
#include <linux/module.h>
#include <linux/platform_device.h>
#include <drm/drm_connector.h>
#include <drm/drm_drv.h>
#include <drm/drm_file.h>
#include <drm/drm_ioctl.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <drm/drm_probe_helper.h>

struct blind {
	struct drm_device drm;
	struct drm_connector connector;
};

static const struct file_operations operations = {
	.owner = THIS_MODULE,
	.open = drm_open,
	.release = drm_release,
	.unlocked_ioctl = drm_ioctl,
};

static const struct drm_driver driver = {
	.driver_features = DRIVER_MODESET,
	.fops = &operations,
	.name = "blind",
	.desc = "A connector with no modes",
	.date = "0",
};

static int no_modes(struct drm_connector *connector)
{
	return 0;
}

static const struct drm_mode_config_funcs config_funcs;
static const struct drm_connector_helper_funcs helper_funcs = { .get_modes = no_modes };
static const struct drm_connector_funcs connector_funcs = {
	.fill_modes = drm_helper_probe_single_connector_modes,
	.destroy = drm_connector_cleanup,
};

static void unregister(void *drm)
{
	drm_dev_unregister(drm);
}

static int blind_probe(struct platform_device *device)
{
	struct blind *blind = devm_drm_dev_alloc(&device->dev, &driver, struct blind, drm);
	int error = PTR_ERR_OR_ZERO(blind) ?: drmm_mode_config_init(&blind->drm);

	if (error)
		return error;
	blind->drm.mode_config.funcs = &config_funcs;
	blind->drm.mode_config.max_width = 8192;
	blind->drm.mode_config.max_height = 8192;
	drm_connector_helper_add(&blind->connector, &helper_funcs);
	error = drm_connector_init(&blind->drm, &blind->connector, &connector_funcs,
				   DRM_MODE_CONNECTOR_LVDS);
	error = error ?: drm_dev_register(&blind->drm, 0);
	return error ?: devm_add_action_or_reset(&device->dev, unregister, &blind->drm);
}

static struct platform_driver platform = { .driver.name = "blind-connector" };
static struct platform_device *device;

static int __init blind_init(void)
{
	device = platform_create_bundle(&platform, blind_probe, NULL, 0, NULL, 0);
	return PTR_ERR_OR_ZERO(device);
}
module_init(blind_init);

static void __exit blind_exit(void)
{
	platform_device_unregister(device);
	platform_driver_unregister(&platform);
}
module_exit(blind_exit);

MODULE_DESCRIPTION("A connector that takes its modes from a firmware EDID, for paneld's tests");
MODULE_LICENSE("Dual MIT/GPL");
