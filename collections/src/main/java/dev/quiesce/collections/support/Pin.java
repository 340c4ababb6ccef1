package dev.quiesce.collections.support;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * What a reader protects, and a writer retires, in place of an entry.
 *
 * <p>A guard may hold any number of views, and its numbered slots are its caller's. That leaves {@code
 * protect(source)}, which takes an object. An object for each entry would put the map back on the heap, so each region
 * of a chunk has one current pin, which stands for all the entries that start there.
 *
 * <p>A reader protects the region's pin, and then checks that its entry is still linked. A writer unlinks an entry, and
 * then replaces the pin and retires the old one. So the reader holds that pin or an older one, and the entry is freed
 * once that pin and every older one of the region have been disposed. Under hazard pointers a stalled reader thus holds
 * up the entries of one region, and no more, because none of their memory is used again meanwhile.
 */
public final class Pin {
    /** The result of a change that displaced no entry. It is not to be retired. */
    public static final Pin NOTHING = first();

    private static final AtomicIntegerFieldUpdater<Pin> AWAITED =
            AtomicIntegerFieldUpdater.newUpdater(Pin.class, "awaited");

    /** Counts down for this pin's disposal, and for the end of the pin before it. */
    @SuppressWarnings("unused") // Reached through AWAITED.
    private volatile int awaited;

    // Written before the pin is retired, which publishes them to the disposer.
    private long entry;
    private int bytes;
    private @Nullable Pin newer;

    private Pin(int awaited) {
        this.awaited = awaited;
    }

    static Pin first() {
        return new Pin(1);
    }

    /** Returns a pin for {@link #replace}. Made beforehand, so that nothing can fail once an entry is unlinked. */
    static Pin next() {
        return new Pin(2);
    }

    /** Makes {@code next} the region's pin, and returns the old one, which now answers for the unlinked entry. */
    static Pin replace(AtomicReference<Pin> region, Pin next, long entry, int bytes) {
        Pin old = region.getAndSet(next); // Pairs with Index.find: a reader that gets the new pin sees the unlink.
        old.entry = entry;
        old.bytes = bytes;
        old.newer = next;
        return old;
    }

    /** Returns how much memory disposing of this pin is to free. */
    public int bytes() {
        return bytes;
    }

    /** Gives {@code free} each entry that was waiting for this pin alone. */
    void dispose(LongConsumer free) {
        // Each count pairs with the pin's other one: whichever comes second sees all that preceded the first.
        for (Pin pin = this; AWAITED.decrementAndGet(pin) == 0; ) {
            free.accept(pin.entry);
            Pin next = requireNonNull(pin.newer);
            pin.newer = null; // A dead pin in the old generation would otherwise keep all its successors.
            pin = next;
        }
    }
}
