"""This package words the inspection loop: briefs, the queue, defects and receipts."""
