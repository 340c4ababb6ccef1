package dev.quiesce.examples;

import dev.quiesce.gc.Barriers;
import dev.quiesce.gc.Context;
import dev.quiesce.gc.Handle;
import dev.quiesce.gc.Heap;
import dev.quiesce.gc.HeapOptions;
import dev.quiesce.gc.Memory;
import dev.quiesce.gc.ObjectScanner;
import dev.quiesce.gc.PlainScanner;
import dev.quiesce.gc.StackRoot;
import java.util.ArrayList;
import java.util.List;

/**
 * A tiny Lisp whose numbers, pairs, closures and bindings live on a traced heap. A recursive function and its binding
 * refer to each other, so no moment comes at which either could be retired by hand.
 */
public final class TinyInterpreter {
    private static final String PROGRAM = """
            (let range (lambda n (if n (cons n (range (- n 1))) 0))
              (let sum (lambda list (if list (+ (car list) (sum (cdr list))) 0))
                (sum (range 100))))""";

    // snippet: gc-model
    // Every object is one word of data and two references.
    private static final long DATA = 0;
    private static final long FIRST = 8;
    private static final long SECOND = 16;
    private static final long SIZE = 24;

    static ObjectScanner newScanner(Memory memory) {
        return new PlainScanner(memory) {
            @Override
            protected long slotCount(long object) {
                return 2;
            }

            @Override
            protected long slotOffset(long object, long index) {
                return index == 0 ? FIRST : SECOND;
            }
        };
    }
    // end snippet

    private final Context context;

    /** The program text stays on the Java heap. Objects name a piece of it by its place here. */
    private final List<Form> forms = new ArrayList<>();

    private TinyInterpreter(Context context) {
        this.context = context;
    }

    public static void main(String[] args) {
        run(HeapOptions.defaults().withCapacity(256 << 10), 1000);
    }

    static void run(HeapOptions options, int times) {
        // snippet: gc-open
        try (Heap heap = Heap.create(TinyInterpreter::newScanner, options);
                Context context = heap.newContext()) {
            // end snippet
            TinyInterpreter lisp = new TinyInterpreter(context);
            Form program = lisp.parse(new ArrayList<>(
                    List.of(PROGRAM.replaceAll("[()]", " $0 ").trim().split("\\s+"))));
            long total = 0;
            for (int round = 0; round < times; round++) {
                total += lisp.data(lisp.eval(program, Handle.NULL));
            }
            System.out.println("total: " + total);
            context.collect();
            System.out.println("bytes allocated: " + heap.stats().allocatedBytes());
            System.out.println("bytes still in use: " + heap.stats().oldUsedBytes());
        }
    }

    /** Returns a bare reference, which the caller must use or root before it allocates. */
    private long eval(Form form, Handle scope) {
        if (form.parts.isEmpty()) {
            return form.word.matches("\\d+") ? number(Long.parseLong(form.word)) : lookUp(form.word, scope.get());
        }
        return switch (form.part(0).word) {
            case "if" -> eval(form.part(data(eval(form.part(1), scope)) != 0 ? 2 : 3), scope);
            case "+" -> number(data(eval(form.part(1), scope)) + data(eval(form.part(2), scope)));
            case "-" -> number(data(eval(form.part(1), scope)) - data(eval(form.part(2), scope)));
            case "car" -> Barriers.load(context, eval(form.part(1), scope), FIRST);
            case "cdr" -> Barriers.load(context, eval(form.part(1), scope), SECOND);
            case "cons" -> cons(form, scope);
            case "lambda" -> create(form.id, scope, Handle.NULL);
            case "let" -> let(form, scope);
            default -> call(form, scope);
        };
    }

    private long cons(Form form, Handle scope) {
        try (StackRoot head = new StackRoot(context, eval(form.part(1), scope));
                StackRoot tail = new StackRoot(context, eval(form.part(2), scope))) {
            return create(1, head, tail);
        }
    }

    // snippet: gc-roots
    private long let(Form form, Handle scope) {
        try (StackRoot binding = new StackRoot(context, create(form.part(1).id, Handle.NULL, scope))) {
            long value = eval(form.part(2), binding); // May move the binding, so read the root only afterwards.
            Barriers.store(context, binding.get(), FIRST, value);
            return eval(form.part(3), binding);
        }
    }
    // end snippet

    private long call(Form form, Handle scope) {
        long closure = eval(form.part(0), scope);
        Form lambda = forms.get((int) data(closure));
        try (StackRoot inner = new StackRoot(context, Barriers.load(context, closure, FIRST));
                StackRoot argument = new StackRoot(context, eval(form.part(1), scope))) {
            inner.set(create(lambda.part(1).id, argument, inner));
            return eval(lambda.part(2), inner);
        }
    }

    private long lookUp(String name, long scope) {
        for (long binding = scope; binding != Heap.NULL; binding = Barriers.load(context, binding, SECOND)) {
            if (forms.get((int) data(binding)).word.equals(name)) {
                return Barriers.load(context, binding, FIRST);
            }
        }
        throw new IllegalArgumentException(name + " is not defined");
    }

    private long number(long value) {
        return create(value, Handle.NULL, Handle.NULL);
    }

    // snippet: gc-allocate
    private long create(long data, Handle first, Handle second) {
        long created = context.allocate(SIZE, (memory, object) -> {
            memory.putLong(object, DATA, data);
            Barriers.store(context, object, FIRST, first.get());
            Barriers.store(context, object, SECOND, second.get());
        });
        if (created == Heap.NULL) {
            throw new IllegalStateException("The program ran out of memory");
        }
        return created;
    }
    // end snippet

    private long data(long object) {
        return context.memory().getLong(object, DATA);
    }

    private Form parse(List<String> tokens) {
        Form form = new Form(forms.size(), tokens.remove(0), new ArrayList<>());
        forms.add(form);
        if (form.word.equals("(")) {
            while (!tokens.get(0).equals(")")) {
                form.parts.add(parse(tokens));
            }
            tokens.remove(0);
        }
        return form;
    }

    private record Form(int id, String word, List<Form> parts) {
        Form part(int index) {
            return parts.get(index);
        }
    }
}
