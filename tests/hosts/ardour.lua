-- Run by ardour7-lua. Plays Rimsong in a new session, saves it, reopens it and plays it again.

local folder = os.getenv("RIMSONG_SESSION")

local function wait(seconds)
  ARDOUR.LuaAPI.usleep(math.floor(seconds * 1e6))
end

local function parameter(insert, name)
  local plugin = insert:plugin(0)
  for index = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_label(index) == name then
      return index
    end
  end
  error("no parameter is called " .. name)
end

-- Holds middle C, and prints the master's peak before and during the note.
local function play(label)
  local track = Session:route_by_name("Bowl"):to_track():to_midi_track()
  local function peak()
    return Session:master_out():peak_meter():meter_level(0, ARDOUR.MeterType.MeterMaxPeak)
  end
  local function send(status)
    local bytes = C.ByteVector()
    bytes:add({ status, 60, 100 })
    track:write_immediate_event(Evoral.EventType.MIDI_EVENT, 3, bytes:to_array())
  end
  wait(0.5)
  local before = peak()
  send(0x90)
  wait(1.5)
  send(0x80)
  print("RESULT", label, before, peak())
end

local function build()
  local info = ARDOUR.LuaAPI.new_plugin_info("Rimsong", ARDOUR.PluginType.VST3)
  assert(not info:isnil(), "Ardour did not find the plugin")
  local midi = ARDOUR.ChanCount(ARDOUR.DataType("midi"), 1)
  local stereo = ARDOUR.ChanCount(ARDOUR.DataType("audio"), 2)
  local track = Session:new_midi_track(midi, stereo, true, info, nil, nil, 1, "Bowl",
    ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, true):front()
  local insert = track:the_instrument():to_insert()
  assert(ARDOUR.LuaAPI.set_plugin_insert_param(insert, parameter(insert, "Output Gain"), -12))
end

-- Ardour cannot close a session while Lua still holds any part of it.
local function close()
  collectgarbage()
  close_session()
end

AudioEngine:set_backend("None (Dummy)", "", "")
create_session(folder, "test", 48000)
build()
play("new")
Session:save_state("", false, false, false, false, false)
close()

load_session(folder, "test")
play("reopened")
close()
