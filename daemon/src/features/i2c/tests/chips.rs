//! The other tests rest on the simulated chip's complaints, so these show that it has them.

use super::*;

fn complaint_about(mistreat: impl FnOnce(&mut Bench)) -> String {
    let mut bench =
        Bench::auo_with(|chip| (chip.between_steps.min, chip.after_store.min) = (HOUR, HOUR));
    bench.wires.select(0x74).unwrap();
    bench.wires.set(I2cPin::WriteProtect, true);
    mistreat(&mut bench);
    std::mem::take(&mut bench.far().chips.complaints).concat()
}

#[test]
fn the_simulated_chip_objects_to_each_kind_of_mistreatment() {
    let hurried = complaint_about(|bench| {
        bench.wires.write(&[0x00, 0x12]).unwrap();
        bench.wires.read(0x01).unwrap();
    });
    assert!(hurried.contains("came only"), "{hurried}");

    let misprint = complaint_about(|bench| bench.wires.write(&[0x00, 0x10]).unwrap());
    assert!(misprint.contains("does not know"), "{misprint}");

    let protected = complaint_about(|bench| {
        bench.wires.set(I2cPin::WriteProtect, false);
        bench.wires.write(&[0x01, 0x10]).unwrap();
    });
    assert!(protected.contains("WP low"), "{protected}");

    let cut_short = complaint_about(|bench| {
        bench.wires.write(&[0x00, 0x0a]).unwrap();
        bench.power(None);
    });
    assert!(cut_short.contains("during a VCOM store"), "{cut_short}");
}
