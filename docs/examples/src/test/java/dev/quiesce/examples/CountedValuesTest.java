package dev.quiesce.examples;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import dev.quiesce.Retained;
import io.netty.util.AbstractReferenceCounted;
import io.netty.util.ReferenceCounted;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The recipe of reloading.md for values that have a reference count of their own. */
class CountedValuesTest {
    // snippet: counted-value
    /** One reference to a counted value. Each is a new object, and so is closed exactly once. */
    record Ref<T extends ReferenceCounted>(T value) implements AutoCloseable {
        Ref<T> another() {
            value.retain();
            return new Ref<>(value);
        }

        @Override
        public void close() {
            value.release();
        }
    }
    // end snippet

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void rollbackEndsWithEveryCountAtZeroWheneverTheOldValueIsDisposed(boolean disposedBeforeRollback) {
        Buffer good = new Buffer();
        Buffer bad = new Buffer();
        try (ReclamationDomain domain = ReclamationDomain.create("hazptr");
                Reloadable<Ref<Buffer>> current = Reloadable.of(domain, new Ref<>(good));
                Retained<Ref<Buffer>> request = current.retain()) {
            Ref<Buffer> previous = current.read(Ref::another);
            current.set(new Ref<>(bad));
            if (disposedBeforeRollback) {
                request.close();
                domain.barrier();
                assertEquals(1, good.refCnt());
            }
            current.set(previous);
            assertSame(good, current.read(Ref::value));
        }
        assertEquals(0, good.refCnt());
        assertEquals(0, bad.refCnt());
    }

    @ParameterizedTest
    @ValueSource(strings = {"hazptr", "checked"})
    void rollbackThatComesAfterShutdownStillGivesBackItsReference(String strategy) {
        Buffer buffer = new Buffer();
        try (ReclamationDomain domain = ReclamationDomain.create(strategy)) {
            Reloadable<Ref<Buffer>> current = Reloadable.of(domain, new Ref<>(buffer));
            Ref<Buffer> previous = current.read(Ref::another);
            current.close();
            assertThrows(IllegalStateException.class, () -> current.set(previous));
        }
        assertEquals(0, buffer.refCnt());
    }

    private static final class Buffer extends AbstractReferenceCounted {
        @Override
        protected void deallocate() {}

        @Override
        public ReferenceCounted touch(Object hint) {
            return this;
        }
    }
}
