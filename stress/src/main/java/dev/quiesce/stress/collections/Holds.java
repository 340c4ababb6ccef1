package dev.quiesce.stress.collections;

import dev.quiesce.stress.torture.Item;
import dev.quiesce.stress.torture.Visit;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;

/** A visit to an item, in the form that each way of holding it needs. */
final class Holds {
    private Holds() {}

    interface AsyncRead {
        CompletableFuture<Item> start(Function<Item, CompletionStage<Item>> use);
    }

    static Item use(Visit visit, Item item) {
        visit.use(item);
        return item;
    }

    /** Uses the item on this thread, once the call that took hold of it has returned and its result is cancelled. */
    static void useLater(Visit visit, AsyncRead read) {
        CompletableFuture<Item> found = new CompletableFuture<>();
        CompletableFuture<Item> finished = new CompletableFuture<>();
        CompletableFuture<Item> result = read.start(item -> {
            found.complete(item);
            return finished;
        });
        try {
            CompletableFuture.anyOf(found, result).join();
            result.cancel(true);
            visit.use(found.join());
        } finally {
            finished.cancel(true);
        }
    }
}
