-- Has the panel follow the frame rate of what mpv plays.
-- Put it in ~/.config/mpv/scripts/. mpv's user has to be in the group paneld.

local function rate(...)
    local args = { "panelctl", "--json", "rate", ... }
    local done = mp.command_native({
        name = "subprocess", args = args, playback_only = false, capture_stdout = true,
    })
    return done.status == 0 and require("mp.utils").parse_json(done.stdout).refresh_rate
end

mp.observe_property("container-fps", "number", function(_, fps)
    local hertz = fps and rate("--content", string.format("%.3f", fps))
    if hertz then
        -- mpv reads the mode only at its start. The option's name changed in mpv 0.37.
        local renamed = mp.get_property("option-info/display-fps-override/name")
        mp.set_property_number(renamed or "override-display-fps", hertz)
    end
end)

mp.register_event("shutdown", function()
    rate("default")
end)
