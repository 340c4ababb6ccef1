package dev.quiesce.epoch;

import static java.util.Objects.requireNonNull;

import dev.quiesce.engine.guard.SeatGuard;

/** The one kind of {@link PinGuard}. */
final class Pin extends SeatGuard implements PinGuard {
    private final Epochs domain;

    Pin(Epochs domain, Thread thread) {
        super(thread, domain, false);
        this.domain = domain;
    }

    /** Throws unless the guard is open, on its own thread, and protects what {@code expected} retires. */
    static void requireProtects(PinGuard guard, Epochs expected) {
        Pin pin = (Pin) requireNonNull(guard, "guard");
        pin.requireUsable();
        if (pin.domain != expected) {
            throw foreign(pin.domain, expected);
        }
    }

    private static IllegalArgumentException foreign(Epochs actual, Epochs expected) {
        return new IllegalArgumentException("The guard pins another domain, " + actual + ", and protects nothing of "
                + expected + "; pin a LocalEpoch from this swapper's registerReader()");
    }
}
