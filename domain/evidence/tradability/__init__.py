"""What whole daily reports and TAIFEX's announcements show of listings, halts, suspensions and delistings."""
