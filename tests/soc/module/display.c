// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * "paneld,rig-display": a display controller with two CRTCs, in front of a real panel driver. Like
 * lcdif, it cannot run without a primary plane. Like meson's, its first overlay takes only YUV.
 * Its vblanks are exact however busy the host is, unless it is given jitter.
 *
 *   paneld,first-crtc-max-width   the first CRTC refuses wider modes, as on RK3399
 *   paneld,signal-at-boot         the bootloader's signal runs on behind CRTCs that look off
 *   paneld,rgb-overlay            there is a second overlay, which takes RGB
 *   paneld,clock-error-ppm        the PLL runs that much too fast
 *   paneld,max-clock-khz          a faster pixel clock silently becomes half of what was asked
 *   paneld,vblank-jitter-us       vblanks are stamped in the interrupt, which is up to that late
 *   paneld,enable-delay-ms        the signal starts that long after it is asked for
 */
#include <linux/delay.h>
#include <linux/dma-mapping.h>
#include <linux/hrtimer.h>
#include <linux/mod_devicetable.h>
#include <linux/property.h>
#include <linux/random.h>
#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_bridge.h>
#include <drm/drm_drv.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_gem_dma_helper.h>
#include <drm/drm_gem_framebuffer_helper.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <drm/drm_simple_kms_helper.h>
#include <drm/drm_vblank.h>

#include "rig.h"

#define CRTCS 2
#define ALL_CRTCS GENMASK(CRTCS - 1, 0)

struct pipe {
	struct drm_crtc crtc;
	struct drm_plane primary;
	struct hrtimer vblank;
	ktime_t started;
	u64 frame_ns;
	u32 jitter_us;
};

struct display {
	struct drm_device drm;
	struct pipe pipes[CRTCS];
	struct drm_plane yuv_overlay, rgb_overlay;
	struct drm_encoder encoder;
};

#define to_pipe(c) container_of(c, struct pipe, crtc)

/* Vblanks */

static u32 frame_count(struct drm_crtc *crtc)
{
	struct pipe *pipe = to_pipe(crtc);

	return pipe->frame_ns ? div64_u64(ktime_get() - pipe->started, pipe->frame_ns) : 0;
}

static ktime_t next_interrupt(struct pipe *pipe)
{
	u64 late = (u64)get_random_u32_below(pipe->jitter_us + 1) * NSEC_PER_USEC;

	return pipe->started + (frame_count(&pipe->crtc) + 1) * pipe->frame_ns + late;
}

static enum hrtimer_restart vblank_interrupt(struct hrtimer *timer)
{
	struct pipe *pipe = container_of(timer, struct pipe, vblank);

	drm_crtc_handle_vblank(&pipe->crtc);
	hrtimer_set_expires(timer, next_interrupt(pipe));
	return HRTIMER_RESTART;
}

/* Where this declines, the core takes the time of the interrupt. */
static bool vblank_time(struct drm_crtc *crtc, int *max_error, ktime_t *time, bool in_interrupt)
{
	struct pipe *pipe = to_pipe(crtc);

	*time = pipe->started + frame_count(crtc) * pipe->frame_ns;
	return !pipe->jitter_us;
}

/* The timer runs as long as the CRTC does, and the core ignores what it has not asked for. */
static int enable_vblank(struct drm_crtc *crtc)
{
	return 0;
}

static void disable_vblank(struct drm_crtc *crtc)
{
}

/* CRTCs */

static enum drm_mode_status crtc_mode_valid(struct drm_crtc *crtc,
					    const struct drm_display_mode *mode)
{
	u32 most = rig_property(crtc->dev->dev, "paneld,first-crtc-max-width");

	return crtc->index == 0 && most && mode->hdisplay > most ? MODE_BAD_HVALUE : MODE_OK;
}

static int crtc_check(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	struct drm_crtc_state *new = drm_atomic_get_new_crtc_state(state, crtc);

	return new->active && !(new->plane_mask & drm_plane_mask(crtc->primary)) ? -EINVAL : 0;
}

static void start_vblanks(struct pipe *pipe, const struct drm_display_mode *mode, u32 khz)
{
	pipe->frame_ns = div_u64((u64)mode->htotal * mode->vtotal * NSEC_PER_MSEC, khz);
	pipe->started = ktime_get();
	hrtimer_start(&pipe->vblank, next_interrupt(pipe), HRTIMER_MODE_ABS);
	drm_crtc_vblank_on(&pipe->crtc);
}

static void crtc_enable(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	const struct drm_display_mode *mode = &crtc->state->mode;
	struct device *dev = crtc->dev->dev;
	u32 most_khz = rig_property(dev, "paneld,max-clock-khz");
	u32 delay_ms = rig_property(dev, "paneld,enable-delay-ms");
	u32 khz = div_u64((u64)mode->clock * (1000000 + rig_property(dev, "paneld,clock-error-ppm")),
			  1000000);

	if (amlogic_is_in_tree()) {
		mode = amlogic_enable(mode);
		if (mode)
			start_vblanks(to_pipe(crtc), mode, mode->clock);
		return;
	}
	if (most_khz && khz > most_khz)
		khz /= 2;
	if (delay_ms)
		fsleep(delay_ms * USEC_PER_MSEC);
	report("signal_on: clock=%u h=%u ht=%u v=%u vt=%u crtc=%u", khz, mode->hdisplay,
	       mode->htotal, mode->vdisplay, mode->vtotal, crtc->index);
	start_vblanks(to_pipe(crtc), mode, khz);
}

static void crtc_disable(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	drm_crtc_vblank_off(crtc);
	hrtimer_cancel(&to_pipe(crtc)->vblank);
	if (amlogic_is_in_tree())
		amlogic_disable();
	else
		report("signal_off: crtc=%u", crtc->index);
}

static void crtc_flush(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	struct drm_pending_vblank_event *event = crtc->state->event;

	if (!event)
		return;
	crtc->state->event = NULL;
	spin_lock_irq(&crtc->dev->event_lock);
	if (drm_crtc_vblank_get(crtc) == 0)
		drm_crtc_arm_vblank_event(crtc, event);
	else
		drm_crtc_send_vblank_event(crtc, event);
	spin_unlock_irq(&crtc->dev->event_lock);
}

static const struct drm_crtc_helper_funcs crtc_helpers = {
	.mode_valid = crtc_mode_valid,
	.atomic_check = crtc_check,
	.atomic_enable = crtc_enable,
	.atomic_disable = crtc_disable,
	.atomic_flush = crtc_flush,
};

static const struct drm_crtc_funcs crtc_funcs = {
	.reset = drm_atomic_helper_crtc_reset,
	.destroy = drm_crtc_cleanup,
	.set_config = drm_atomic_helper_set_config,
	.page_flip = drm_atomic_helper_page_flip,
	.atomic_duplicate_state = drm_atomic_helper_crtc_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_crtc_destroy_state,
	.enable_vblank = enable_vblank,
	.disable_vblank = disable_vblank,
	.get_vblank_counter = frame_count,
	.get_vblank_timestamp = vblank_time,
};

/* Planes. None scales, and the primary covers the whole screen. */

static int plane_check(struct drm_plane *plane, struct drm_atomic_state *state)
{
	struct drm_plane_state *new = drm_atomic_get_new_plane_state(state, plane);

	if (!new->crtc)
		return 0;
	return drm_atomic_helper_check_plane_state(new,
						   drm_atomic_get_new_crtc_state(state, new->crtc),
						   DRM_PLANE_NO_SCALING, DRM_PLANE_NO_SCALING,
						   plane->type == DRM_PLANE_TYPE_OVERLAY, true);
}

static void plane_update(struct drm_plane *plane, struct drm_atomic_state *state)
{
}

static int add_plane(struct drm_device *drm, struct drm_plane *plane, u32 crtcs, u32 format,
		     enum drm_plane_type type, const char *name)
{
	static const struct drm_plane_helper_funcs helpers = {
		.atomic_check = plane_check,
		.atomic_update = plane_update,
	};
	static const struct drm_plane_funcs funcs = {
		.update_plane = drm_atomic_helper_update_plane,
		.disable_plane = drm_atomic_helper_disable_plane,
		.destroy = drm_plane_cleanup,
		.reset = drm_atomic_helper_plane_reset,
		.atomic_duplicate_state = drm_atomic_helper_plane_duplicate_state,
		.atomic_destroy_state = drm_atomic_helper_plane_destroy_state,
	};

	drm_plane_helper_add(plane, &helpers);
	return drm_universal_plane_init(drm, plane, crtcs, &funcs, &format, 1, NULL, type, "%s", name);
}

/* The device */

static int add_pipe(struct drm_device *drm, struct pipe *pipe, int index)
{
	hrtimer_init(&pipe->vblank, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	pipe->vblank.function = vblank_interrupt;
	pipe->jitter_us = rig_property(drm->dev, "paneld,vblank-jitter-us");
	drm_crtc_helper_add(&pipe->crtc, &crtc_helpers);
	return add_plane(drm, &pipe->primary, BIT(index), DRM_FORMAT_XRGB8888,
			 DRM_PLANE_TYPE_PRIMARY, "primary") ?:
	       drm_crtc_init_with_planes(drm, &pipe->crtc, &pipe->primary, NULL, &crtc_funcs, NULL);
}

static int add_objects(struct display *display, struct drm_bridge *panel)
{
	struct drm_device *drm = &display->drm;
	int index, error = 0;

	for (index = 0; index < CRTCS && !error; index++)
		error = add_pipe(drm, &display->pipes[index], index);
	error = error ?: add_plane(drm, &display->yuv_overlay, ALL_CRTCS, DRM_FORMAT_YUYV,
				   DRM_PLANE_TYPE_OVERLAY, "yuv-overlay");
	if (device_property_read_bool(drm->dev, "paneld,rgb-overlay"))
		error = error ?: add_plane(drm, &display->rgb_overlay, ALL_CRTCS, DRM_FORMAT_XRGB8888,
					   DRM_PLANE_TYPE_OVERLAY, "rgb-overlay");
	display->encoder.possible_crtcs = ALL_CRTCS;
	return error ?: drm_simple_encoder_init(drm, &display->encoder, DRM_MODE_ENCODER_LVDS) ?:
	       (panel ? drm_bridge_attach(&display->encoder, panel, NULL, 0) :
			amlogic_attach(&display->encoder));
}

DEFINE_DRM_GEM_DMA_FOPS(display_fops);

static int display_probe(struct platform_device *device)
{
	static const struct drm_driver driver = {
		.driver_features = DRIVER_MODESET | DRIVER_ATOMIC | DRIVER_GEM,
		.name = "rig-display",
		.desc = "paneld's test display",
		.fops = &display_fops,
		DRM_GEM_DMA_DRIVER_OPS,
	};
	static const struct drm_mode_config_funcs config_funcs = {
		.fb_create = drm_gem_fb_create,
		.atomic_check = drm_atomic_helper_check,
		.atomic_commit = drm_atomic_helper_commit,
	};
	struct device *dev = &device->dev;
	struct drm_bridge *panel =
		amlogic_is_in_tree() ? NULL : devm_drm_of_get_bridge(dev, dev->of_node, 0, 0);
	struct display *display;
	struct drm_device *drm;
	int error;

	if (IS_ERR(panel))
		return PTR_ERR(panel);
	display = devm_drm_dev_alloc(dev, &driver, struct display, drm);
	if (IS_ERR(display))
		return PTR_ERR(display);
	drm = &display->drm;
	error = dma_coerce_mask_and_coherent(dev, DMA_BIT_MASK(32)) ?: drmm_mode_config_init(drm);
	if (error)
		return error;
	drm->mode_config.funcs = &config_funcs;
	drm->mode_config.max_width = 4096;
	drm->mode_config.max_height = 4096;
	drm->max_vblank_count = U32_MAX;
	error = add_objects(display, panel) ?: drm_vblank_init(drm, CRTCS);
	if (error)
		return error;
	drm_mode_config_reset(drm);
	if (device_property_read_bool(dev, "paneld,signal-at-boot"))
		report_level("SIGNAL", true);
	return drm_dev_register(drm, 0);
}

static const struct of_device_id display_match[] = { { .compatible = "paneld,rig-display" }, {} };

struct platform_driver rig_display_driver = {
	.driver = { .name = "rig-display", .of_match_table = display_match },
	.probe = display_probe,
};
