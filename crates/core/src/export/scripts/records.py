def read_records(path):
    # type: (str) -> Iterator[Any]
    """The data is in the comment lines that end this file, so none of it is ever run."""
    with open(path) as lines:
        for line in lines:
            if line.startswith("#: "):
                yield json.loads(line[3:])


def main():
    # type: () -> None
    records = read_records(own_path())
    fingerprint = next(records)
    for base in (image_base(), 0):
        if read_bytes(base + fingerprint["address"], len(fingerprint["bytes"])) == fingerprint["bytes"]:
            break
    else:
        print("dartscope: this script was made from another binary. Nothing was changed.")
        return
    count = 0
    for start, entry, end, label, heading, comments in records:
        define_function(base + entry, base + end, label, heading)
        if start != entry:
            define_label(base + start, label + ".check_receiver")
        for address, text in comments:
            add_comment(base + address, text)
        count += 1
    print("dartscope: annotated %d functions." % count)
