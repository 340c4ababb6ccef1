package dev.quiesce;

import java.lang.ref.Cleaner;
import java.lang.reflect.InvocationTargetException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A shared {@code java.lang.foreign.Arena}, reached by reflection because this library compiles for JDK 17.
 *
 * <p>Such an arena is never collected. So its owner and each of its segments is watched, and the last of them to become
 * unreachable closes it. Every view of a buffer refers to its segment, and nothing here refers to either.
 */
final class SharedArena {
    private static final String ARENA = "java.lang.foreign.Arena";
    private static final String SEGMENT = "java.lang.foreign.MemorySegment";
    private static final Cleaner CLEANER = Cleaner.create();

    private final Object arena = call(ARENA, "ofShared", null);
    private final List<Cleaner.Cleanable> watches = new ArrayList<>();
    private int reachable;
    private boolean closed;

    SharedArena(Object owner) {
        watch(owner);
    }

    synchronized ByteBuffer allocate(int bytes) {
        Object segment = call(ARENA, "allocate", arena, (long) bytes, (long) Long.BYTES);
        watch(segment);
        return (ByteBuffer) call(SEGMENT, "asByteBuffer", segment);
    }

    synchronized void close() {
        call(ARENA, "close", arena);
        closed = true;
        // A watch left with the cleaner's thread would pin this class loader.
        watches.forEach(Cleaner.Cleanable::clean);
    }

    private synchronized void watch(Object user) {
        watches.add(CLEANER.register(user, this::userGone));
        reachable++;
    }

    private synchronized void userGone() {
        if (--reachable == 0 && !closed) {
            close();
        }
    }

    private static Object call(String type, String method, @Nullable Object target, Long... arguments) {
        Class<?>[] parameters = new Class<?>[arguments.length];
        Arrays.fill(parameters, long.class);
        try {
            return Class.forName(type).getMethod(method, parameters).invoke(target, (Object[]) arguments);
        } catch (InvocationTargetException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw new IllegalStateException("Could not " + method + " off-heap memory: " + e.getCause(), e.getCause());
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("This JDK lacks " + type + "." + method + ", which JDK 22 has", e);
        }
    }
}
