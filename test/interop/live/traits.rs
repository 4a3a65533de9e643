// A trait's method and a plain one, to set breakpoints on.
trait Store {
    fn get(&self, key: u32) -> u32;
}
struct Mem(u32);
impl Store for Mem {
    fn get(&self, key: u32) -> u32 {
        self.0 + key
    }
}
impl Mem {
    fn size(&self) -> u32 {
        self.0
    }
}
fn main() {
    let store = Mem(5);
    std::process::exit((store.get(7) + store.size()) as i32);
}
