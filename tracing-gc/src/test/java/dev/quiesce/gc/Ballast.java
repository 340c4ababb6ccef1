package dev.quiesce.gc;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;

import dev.quiesce.gc.support.memory.Header;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Keeps a set number of bytes alive in objects of shifting sizes, which it replaces at random. One thread uses it. */
final class Ballast {
    private static final int SMALLEST_FOOTPRINT = 64;

    private record Piece(int id, int padding, @Nullable WeakRoot weak, AtomicInteger disposals) {
        long footprint() {
            return Header.footprint(DATA + padding);
        }
    }

    /** Where a piece's bytes begin, after one slot of any encoding. */
    private static final int DATA = 16;

    private final Context context;
    private final Nodes nodes;
    private final SplittableRandom random;
    private final long quota;
    private final SharedRoot table;
    private final List<Piece> pieces = new ArrayList<>();
    private long bytes;

    Ballast(Context context, Nodes nodes, long quota, long seed) {
        this.context = context;
        this.nodes = nodes;
        this.quota = quota;
        random = new SplittableRandom(seed);
        table = new SharedRoot(context, nodes.create(context, 0, (int) (quota / SMALLEST_FOOTPRINT / 2)));
        bytes = context.memory().sizeOf(table.get(context));
    }

    /** Drops pieces to make room for one of up to {@code largest} bytes, and then tops up with small ones. */
    void churn(int largest) {
        int padding = SMALLEST_FOOTPRINT + random.nextInt(largest);
        while (bytes + padding > quota) {
            drop(random.nextInt(pieces.size()));
        }
        add(padding);
        while (bytes < quota) {
            add(SMALLEST_FOOTPRINT + random.nextInt(400));
        }
    }

    void compare() {
        for (int index = 0; index < pieces.size(); index++) {
            Piece piece = pieces.get(index);
            long object = nodes.get(context, table.get(context), index);
            byte[] found = new byte[piece.padding];
            context.memory().getBytes(object, DATA, found, 0, found.length);
            assertArrayEquals(contents(piece), found);
            assertEquals(table.get(context), nodes.get(context, object, 0));
            assertEquals(object, piece.weak == null ? object : piece.weak.get(context));
            assertEquals(0, piece.disposals.get());
        }
    }

    private void add(int padding) {
        int id = random.nextInt();
        long object = context.allocate(DATA + padding, (memory, created) -> {
            memory.putInt(created, 0, id);
            memory.putInt(created, 4, 1);
        });
        assertNotEquals(Heap.NULL, object, "refused, though the live data fits");
        Piece piece = new Piece(id, padding, id % 8 == 0 ? new WeakRoot(context, object) : null, new AtomicInteger());
        if (id % 7 == 0) {
            context.attach(object, piece.disposals, AtomicInteger::incrementAndGet);
        }
        context.memory().putBytes(object, DATA, contents(piece), 0, padding);
        nodes.set(context, object, 0, table.get(context));
        nodes.set(context, table.get(context), pieces.size(), object);
        pieces.add(piece);
        bytes += piece.footprint();
    }

    private void drop(int index) {
        int last = pieces.size() - 1;
        long array = table.get(context);
        nodes.set(context, array, index, nodes.get(context, array, last));
        nodes.set(context, array, last, Heap.NULL);
        bytes -= pieces.set(index, pieces.get(last)).footprint();
        pieces.remove(last);
    }

    private static byte[] contents(Piece piece) {
        byte[] contents = new byte[piece.padding];
        new SplittableRandom(piece.id).nextBytes(contents);
        return contents;
    }
}
