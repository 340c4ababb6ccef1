package dev.quiesce.benchmarks.subjects;

import static java.lang.invoke.MethodType.methodType;
import static java.util.Objects.requireNonNull;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicReference;

/**
 * A shared {@code Arena} for each payload. A reader announces nothing. Closing the arena makes a handshake with every
 * thread of the JVM, after which an access to its memory throws, and the reader starts again with the newer payload.
 */
final class ArenaCell implements Cell {
    static final int FIRST_JDK = 22;

    private static final MethodHandle OPEN;
    private static final MethodHandle ALLOCATE;

    static {
        // By handle, since the source is Java 17.
        try {
            MethodHandles.Lookup lookup = MethodHandles.publicLookup();
            Class<?> arena = Class.forName("java.lang.foreign.Arena");
            Class<?> segment = Class.forName("java.lang.foreign.MemorySegment");
            OPEN = lookup.findStatic(arena, "ofShared", methodType(arena)).asType(methodType(AutoCloseable.class));
            ALLOCATE = MethodHandles.filterReturnValue(
                            lookup.findVirtual(arena, "allocate", methodType(segment, long.class)),
                            lookup.findVirtual(segment, "asByteBuffer", methodType(ByteBuffer.class)))
                    .asType(methodType(ByteBuffer.class, AutoCloseable.class, long.class));
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("Arenas need JDK " + FIRST_JDK + " or later", e);
        }
    }

    private final AtomicReference<Scoped> current;

    ArenaCell(Payload first) {
        current = new AtomicReference<>(Scoped.of(first));
    }

    @Override
    public Reader openReader() {
        AtomicReference<Scoped> source = current;
        return work -> {
            while (true) {
                Scoped scoped = requireNonNull(source.get());
                int result = work.applyAsInt(scoped.payload);
                // Pairs with the handshake in close: if the memory is still there after the work, so was the payload.
                VarHandle.acquireFence();
                try {
                    return result + scoped.zero.get(0);
                } catch (IllegalStateException closedMeanwhile) {
                    Thread.onSpinWait();
                }
            }
        };
    }

    @Override
    public void replace(Payload next) {
        current.getAndSet(Scoped.of(next)).close();
    }

    @Override
    public void close() {
        requireNonNull(current.get()).close();
    }

    private record Scoped(Payload payload, AutoCloseable arena, ByteBuffer zero) {
        static Scoped of(Payload payload) {
            try {
                AutoCloseable arena = (AutoCloseable) OPEN.invokeExact();
                return new Scoped(payload, arena, (ByteBuffer) ALLOCATE.invokeExact(arena, 1L));
            } catch (Throwable e) {
                throw new IllegalStateException("Cannot allocate in a shared arena", e);
            }
        }

        void close() {
            try {
                arena.close();
            } catch (Exception e) {
                throw new IllegalStateException("Cannot close a shared arena", e);
            }
            payload.close();
        }
    }
}
