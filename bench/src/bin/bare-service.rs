//! The least that a zbus service can be, as a baseline. It poses as paneld with one property.

struct Panel;

#[zbus::interface(name = "org.paneld.Panel1")]
impl Panel {
    #[zbus(property)]
    fn state(&self) -> &'static str {
        "on"
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> zbus::Result<()> {
    let builder = zbus::connection::Builder::session().name(paneld_dbus::BUS_NAME);
    builder.serve_at(paneld_dbus::OBJECT_PATH, Panel).build().await?.closed().await;
    Ok(())
}
